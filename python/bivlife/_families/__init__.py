"""The families. Each has a file here, a kernel in cython/, and a line below."""

from bivlife._families.clayton import Clayton, ClaytonEstimator
from bivlife._families.downton import Downton, DowntonEstimator
from bivlife._families.frank import Frank, FrankEstimator
from bivlife._families.freund import Freund, FreundEstimator
from bivlife._families.gaussian import Gaussian, GaussianEstimator
from bivlife._families.gumbel import Gumbel, GumbelEstimator
from bivlife._families.independent import Independent, IndependentEstimator
from bivlife._families.joe import Joe, JoeEstimator
from bivlife._families.load_sharing import LoadSharing, LoadSharingEstimator
from bivlife._families.marshall_olkin import MarshallOlkin, MarshallOlkinEstimator
from bivlife._results.estimator import Estimator

# By the name that the command line uses.
ESTIMATORS: dict[str, type[Estimator]] = {
    "marshall-olkin": MarshallOlkinEstimator,
    "downton": DowntonEstimator,
    "load-sharing": LoadSharingEstimator,
    "freund": FreundEstimator,
    "clayton": ClaytonEstimator,
    "gumbel": GumbelEstimator,
    "frank": FrankEstimator,
    "gaussian": GaussianEstimator,
    "joe": JoeEstimator,
    "independent": IndependentEstimator,
}
# Those that are compared unless others are named.
USUAL_MODELS = tuple(name for name in ESTIMATORS if name not in ("gaussian", "joe"))

__all__ = [
    "Clayton",
    "ClaytonEstimator",
    "Downton",
    "DowntonEstimator",
    "Frank",
    "FrankEstimator",
    "Freund",
    "FreundEstimator",
    "Gaussian",
    "GaussianEstimator",
    "Gumbel",
    "GumbelEstimator",
    "Independent",
    "IndependentEstimator",
    "Joe",
    "JoeEstimator",
    "LoadSharing",
    "LoadSharingEstimator",
    "MarshallOlkin",
    "MarshallOlkinEstimator",
]
