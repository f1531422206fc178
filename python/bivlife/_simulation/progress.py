"""A progress bar for long jobs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress_bar(total: int, wanted: bool | None) -> Iterator[Callable[[int], object]]:
    """Gives a function that advances the bar; by default it shows on a terminal or notebook."""
    on_terminal = sys.stderr is not None and sys.stderr.isatty()
    if not (on_terminal or "ipykernel" in sys.modules if wanted is None else wanted):
        yield lambda done: None
        return
    # The text bar works in notebooks too, with no widgets to install.
    from tqdm import tqdm

    with tqdm(
        total=total, unit="fit", unit_scale=True, leave=False, delay=0 if wanted else 0.5
    ) as bar:
        yield bar.update
