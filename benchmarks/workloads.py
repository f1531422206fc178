"""The models that the benchmarks run on."""

import bivlife as bl

# Each truth, with type I limits that censor about 30% of each margin.
MODELS = {
    "MarshallOlkin": (bl.MarshallOlkin(1, 0.7, 0.5, 1.7), (0.9, 1)),
    "Downton": (bl.Downton(1.5, 1, 0.8, 2, 0.6), (1.15, 2.5)),
    "LoadSharing": (bl.LoadSharing(1.8, 1, 2.5), (0.95, 0.95)),
}


def estimator(model, *arguments, **fixed):
    return getattr(bl, f"{model}Estimator")(*arguments, **fixed)


def type1_sample(model, size):
    truth, limits = MODELS[model]
    return truth.sample(size, bl.TypeI(*limits), rng=1)


def columns(data):
    return data.x, data.y, data.x_event, data.y_event
