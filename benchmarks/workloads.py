"""The models that the benchmarks run on."""

import bivlife as bl

# Each truth, with type I limits that censor about 30% of each margin.
MODELS = {
    "MarshallOlkin": (bl.MarshallOlkin(1, 0.7, 0.5, 1.7), (0.9, 1)),
    "Downton": (bl.Downton(1.5, 1, 0.8, 2, 0.6), (1.15, 2.5)),
    "LoadSharing": (bl.LoadSharing(1.8, 1, 2.5), (0.95, 0.95)),
}
FAMILIES = MODELS | {
    "Freund": (bl.Freund(1, 0.6, 2.2, 3, 1.5), (0.95, 0.95)),
    "Clayton": (bl.Clayton(1.5, 1, 0.8, 2, 2), (1.15, 2.5)),
    "Gumbel": (bl.Gumbel(1.5, 1, 0.8, 2, 2), (1.15, 2.5)),
    "Frank": (bl.Frank(1.5, 1, 0.8, 2, 5), (1.15, 2.5)),
    "Independent": (bl.Independent(1.5, 1, 0.8, 2), (1.15, 2.5)),
}


def estimator(model, *arguments, **fixed):
    return getattr(bl, f"{model}Estimator")(*arguments, **fixed)


def type1_sample(model, size):
    truth, limits = FAMILIES[model]
    return truth.sample(size, bl.TypeI(*limits), rng=1)


def on_margins(model, size, *dependence, **form):
    """A sample of a family with two margins, about 30% of each being censored."""
    truth = getattr(bl, model)(1.5, 1, 0.8, 2, *dependence, **form)
    limits = (truth.marginal_x.ppf(0.7), truth.marginal_y.ppf(0.7)) if form else (1.15, 2.5)
    return truth.sample(size, bl.TypeI(*limits), rng=1)


def randomly_censored(model, size):
    truth = MODELS[model][0]
    rates = (0.4 / margin.mean() for margin in (truth.marginal_x, truth.marginal_y))
    return truth.sample(size, bl.RandomCensoring(*rates, 1), rng=1)


def columns(data):
    return data.x, data.y, data.x_event, data.y_event
