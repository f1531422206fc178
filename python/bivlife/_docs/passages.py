"""What many docstrings say alike, by the name of its placeholder. Lines stay within 92."""

PASSAGES = {
    # Intervals
    "level": """
level : float, default 0.95
    The confidence, between 0 and 1.
""",
    "information": """
information : {"observed", "expected", "sandwich"}, optional
    What the standard error rests on: the observed information (the default), that expected
    under the fit's `censoring`, or the sandwich, which is robust by pair to a wrong model.
""",
    "side": """
side : {"two-sided", "lower", "upper"}, default "two-sided"
    An interval, or one bound; the other end is then that of the quantity's range.
""",
    "resample": """
resample : {"model", "pairs"}, optional
    What the bootstrap draws from. By default the model, if the data has no weights and is
    complete or right-censored under a named scheme.
""",
    "method": """
method : str, optional
    How the interval is made. "auto" holds the values that a likelihood-ratio test accepts,
    corrected so that each side holds its level in few data and on a boundary. "calibrated"
    corrects it by simulation instead, "profile" not at all, and "adjusted" only for the
    sample's size. "transformed" is Wald's interval on a log or logit scale, and "wald" the
    symmetric one. "bootstrap" gives bias-corrected percentiles of refitted samples. The
    default is "auto", but "transformed" if `information` is given or the fit was saved
    without its data.
""",
    "draws": """
replicates : int, default 2000
    The number of samples that "calibrated" or "bootstrap" draws.
rng : int or numpy.random.Generator, optional
    The seed of those samples.
workers : int, default 1
    Threads for "calibrated", or -1 for one a processor. They do not change the result.
""",
    "doubt": """
IntervalWarning
    If an interval may not hold its level, as with very few failures.
""",
    # Arguments of many kinds of call
    "rng": """
rng : int or numpy.random.Generator, optional
    The seed, or anything else that `numpy.random.default_rng` takes.
""",
    "workers": """
workers : int, default 1
    The number of threads, or -1 for one a processor. It does not change the result.
""",
    "executor": """
executor : concurrent.futures.Executor or dask.distributed.Client, optional
    Where to send the work, in place of threads.
""",
    "censoring": """
censoring : Censoring, optional
    How long each component is watched; by default, until it fails.
""",
    "named_scheme": """
censoring : Censoring, optional
    The scheme under which the data was collected. It does not change the estimates, but
    serves the expected information and whatever simulates new samples.
""",
    "system": """
system : {"series", "parallel"}
    A system that needs both components, or either.
""",
    "part": """
system : {"x", "y", "series", "parallel"}
    One component, a system that needs both, or one that needs either.
""",
    "times": """
t : array_like
    Times, in the unit of the data.
""",
    "two_times": """
x, y : array_like
    Times of X and of Y.
""",
    "backend": """
backend : {"pandas", "polars", "pyarrow"}, optional
    The library that makes the frame; by default the first of these that is installed.
""",
    "binomial": """
method : {"wilson", "wald"}, default "wilson"
    Wilson's interval, or the symmetric one that the paper prints.
""",
    # Families and estimators
    "tau": """
float or ndarray
    Kendall's tau, from -1 to 1; 0 under independence.
""",
    "archimedean": """
The R package copula, help page "copFamilies", gives the generator with the same theta.
""",
    "two_margins": """
shape1, scale1, shape2, scale2 : array_like
    The shape and the scale of X, then of Y; all above 0.
""",
    "margins": """
margins : str or (str, str), default "weibull"
    The law of both components or of each: "weibull", "lognormal" or "loglogistic". With z =
    shape log(t / scale), P(T > t) is exp(-exp(z)), 1 - Phi(z) or 1 / (1 + exp(z)).
""",
    "joins": """
joins : {"survival", "cdf"}, default "survival"
    The functions that the copula joins. "cdf", which most copula software means, keeps
    Kendall's tau and moves the dependence to the other tail.
""",
    "no_margins": """
margins : {"weibull"}
    This family runs on one Weibull clock, and takes only the default.
""",
    "no_joins": """
joins : {"survival"}
    This family takes only the default.
""",
    "optimizer": """
optimizer : str, default "trust-exact"
    A method of `scipy.optimize.minimize`, or "newton" for the compiled loop, which answers
    soonest. It applies to `fit`; `fit_many` ignores it.
""",
    "shared": """
shared : {"shape", "scale"} or a tuple of both, optional
    What to make one parameter for two like components. In a model of rates, "scale" makes
    those of X equal those of Y. A fit's `params` still lists both of a pair; `se`, `cov`
    and `confint` list the first.
""",
    # Data
    "field": """
weights : array_like, optional
    How many units each row stands for.
x_entry, y_entry : array_like, optional
    The age at which each component came under watch, if later than 0 (left truncation). One
    number serves for all.
covariates : data frame or mapping, optional
    What else is known of each unit, as columns by name, for a `Regression`. Text and
    categories are factors. In a batch, n values serve all samples.
""",
    "unit": """
unit : str, optional
    What turns durations and dates into numbers: "hours", "days", "years" and so on.
""",
    "precision": """
step : float or (float, float), optional
    Failure times are known only to the nearest multiple of this: one value, or one for x
    and one for y.
digits : int or (int, int), optional
    They are known only to this many significant figures. With `step` too, the coarser holds
    at each time.
""",
    # Tables
    "wide_columns": """
x, y : str, optional
    The columns of times. One written as 16.5+, 16.5* or >16.5 is censored.
x_event, y_event : str, optional
    Flags in which 1 or true means failed. F/S and failed/suspended are read too.
x_censored, y_censored : str, optional
    Flags in which 1 or true means censored.
x_lower, x_upper, y_lower, y_upper : str, optional
    Intervals in place of the times, as in `Pairs.from_intervals`. An empty end is open.
x_entry, y_entry : str, optional
    The ages at which the components came under watch.
x_start, y_start : str, optional
    Each component's own date in service, in place of `start`.
""",
    "long_columns": """
id, component : str, optional
    With one row a component: the columns that name each row's unit and its component. A
    unit needs exactly one row for each of the two.
time, event, censored : str, optional
    That row's time, and flags in which 1 or true means failed, or means censored.
lower, upper, entry : str, optional
    The ends of an interval in place of that time, and the age at late entry.
labels : sequence of two, optional
    The components that are X and Y; by default, in sorted order.
""",
    "table": """
weights : str, optional
    The column that says how many units each row stands for.
start : str, optional
    The column of dates in service, when the times are dates.
covariates : sequence of str, optional
    The columns to keep for a `Regression`. Where no column is called "load", that stands
    for "load_x" and "load_y". With one row a component, a column in which the two rows of a
    unit differ becomes such a pair.
as_of : date or str, optional
    The date at which a component without a date of failure is censored, or a column of
    them.
date_order : {"dmy", "mdy", "ymd"}, optional
    Needed if the dates do not show which number is the day.
decimal : {".", ","}, optional
    The decimal mark of numbers in text, if they do not show it.
""",
    "choosing_columns": """
A column is used when it bears the argument's own name, in any letter case or spacing. Give
another name to choose it, or None to say that there is none.
""",
    "bad_table": """
DataError
    If a column or a cell is wrong or ambiguous. It names the place and the way out.
""",
    "unused_column": """
DataWarning
    If an unused column looks like flags, counts or ages at entry.
""",
    # Plots
    "one_law": """
fit : Fit
    The fit to draw; of a regression, `fit.at(...)` with one value of each covariate.
""",
    "of": """
of : {"x", "y", "series", "parallel"}, optional
    The life to draw: a component's or a system's.
""",
    "until": """
until : float, optional
    The end of the axis of time; by default, that of the data.
""",
    "names": """
names : (str, str), default ("x", "y")
    What to call the two components, in plain text.
""",
    "ax": """
ax : matplotlib.axes.Axes, optional
    The axes to draw on; by default, those of a new figure.
""",
    "axes": """
matplotlib.axes.Axes
    The axes that were drawn on.
""",
    # The first lines of examples
    "a_fit": """
>>> import bivlife as bl
>>> data = bl.datasets.load("series_random_censoring")
>>> fit = bl.MarshallOlkinEstimator(shape=2).fit(data)
""",
    "a_regression": """
>>> import bivlife as bl
>>> model = bl.Regression(bl.ClaytonEstimator(), both="arrhenius(temp_c) + supplier")
>>> fit = model.fit(bl.datasets.load("pump_life_test"))
""",
}
# Every keyword of an interval: `level` and `Options`.
PASSAGES["interval"] = "".join(
    PASSAGES[name].lstrip()
    for name in ("level", "method", "information", "side", "resample", "draws")
)
