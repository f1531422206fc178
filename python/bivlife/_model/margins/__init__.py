"""The margins. Each has a file here, a kernel in cython/margins/, and a line below."""

from bivlife._model.margins.base import Margin
from bivlife._model.margins.loglogistic import Loglogistic
from bivlife._model.margins.lognormal import Lognormal
from bivlife._model.margins.weibull import Weibull

# By the name that users give, which is the kernel's too.
LAWS: dict[str, type[Margin]] = {
    "weibull": Weibull,
    "lognormal": Lognormal,
    "loglogistic": Loglogistic,
}
