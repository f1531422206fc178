"""The families. Each has a file here, a kernel in cython/families/, and a line below."""

from bivlife._families.downton import Downton, DowntonEstimator
from bivlife._families.load_sharing import LoadSharing, LoadSharingEstimator
from bivlife._families.marshall_olkin import MarshallOlkin, MarshallOlkinEstimator
from bivlife._inference.estimator import Estimator

# By the name that the command line uses.
ESTIMATORS: dict[str, type[Estimator]] = {
    "marshall-olkin": MarshallOlkinEstimator,
    "downton": DowntonEstimator,
    "load-sharing": LoadSharingEstimator,
}

__all__ = [
    "Downton",
    "DowntonEstimator",
    "LoadSharing",
    "LoadSharingEstimator",
    "MarshallOlkin",
    "MarshallOlkinEstimator",
]
