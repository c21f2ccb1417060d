"""A progress bar for long work, on a terminal's standard error alone."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

# Fewer rounds than this are over before anyone wonders.
_LONG = 3000


@contextmanager
def progress(label: str, rounds: int) -> Iterator[Callable[[], None]]:
    """Yields a function to call after each round."""
    if rounds < _LONG or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=rounds)
        yield lambda: bar.advance(task)
