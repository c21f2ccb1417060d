"""A progress bar for long work, shown only when standard error is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Work of fewer rounds ends too soon to need a progress bar.
_FEWEST_ROUNDS_FOR_A_BAR = 3000


@contextmanager
def progress(label: str, rounds: int) -> Iterator[Callable[[], None]]:
    """Show a progress bar, and yield a function to call after each round."""
    if rounds < _FEWEST_ROUNDS_FOR_A_BAR or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=rounds)
        yield lambda: bar.advance(task)
