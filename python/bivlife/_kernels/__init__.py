"""The compiled kernels. Importing this package chooses their instruction set.

Vector code is built once per instruction set, each into a folder of its own. The chosen folder
joins this package's path, so the modules find each other under the same names in every build.
"""

import os
from functools import cache
from importlib import import_module

from bivlife._kernels.cpu import supported

_folders = {
    name: folder
    for name in supported()
    for root in __path__
    if os.path.isdir(folder := os.path.join(root, name))
}
available = tuple(_folders)
instruction_set = os.environ.get("BIVLIFE_SIMD", "").lower() or (available or ("baseline",))[-1]
if instruction_set not in available:
    raise ImportError(
        f"bivlife has no {instruction_set!r} kernels that this processor runs. "
        f"Unset BIVLIFE_SIMD or set it to one of: {', '.join(available)}."
    )
__path__ = [*__path__, _folders[instruction_set]]


@cache
def family(name: str) -> object:
    """The handle by which the other kernels know the family, or the margin, in <name>.pyx."""
    return import_module(f"{__name__}.{name}").capsule


@cache
def join(copula: str, native: str, margins: tuple[str, str], reflected: bool) -> object:
    """That of a copula whose kernel is written on `native` margins, with these in their place."""
    handles = map(family, (copula, native, *margins))
    return import_module(f"{__name__}.joined").join(*handles, reflected)
