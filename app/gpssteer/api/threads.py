"""The queues in which costly requests wait their turn, so that they cannot crowd out the others.

Python runs one thread at a time. A second thread would finish such work no sooner, and each one that runs
slows every write. A request that is in a queue holds no thread and no database connection.
"""

from typing import Literal, get_args

from anyio import CapacityLimiter
from anyio.lowlevel import RunVar

from gpssteer.api.parameters import USUAL_PAGE, Paging

# Pages have a queue of their own, so that an operator's list of alarms does not wait for others' charts.
Queue = Literal["heavy reads", "pages", "imports"]
_HEAVY_PATHS = ("/v1/history", "/v1/bulletin", "/v1/forecasts")
_LIMITERS = {name: RunVar[CapacityLimiter](name) for name in get_args(Queue)}


def queue(name: Queue) -> CapacityLimiter:
    """Return this event loop's queue of that name. It lets one request through at a time."""
    if _LIMITERS[name].get(None) is None:
        _LIMITERS[name].set(CapacityLimiter(1))
    return _LIMITERS[name].get()


def queue_for(path: str, paging: Paging | None) -> CapacityLimiter | None:
    """Return the queue for a route and its paging, or None if it may run at once."""
    if paging:
        return queue("heavy reads" if paging.span.limit > USUAL_PAGE else "pages")
    return queue("heavy reads") if path in _HEAVY_PATHS else None
