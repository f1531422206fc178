from collections.abc import Sequence

from bivlife._types import Flags, Floats

def plain_numbers(cells: Sequence[object], decimal: str, marks: bool) -> tuple[Floats, Flags]: ...
