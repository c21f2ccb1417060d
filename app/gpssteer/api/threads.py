"""The queues in which costly reads wait for a thread, so that they cannot crowd out the other requests.

Python runs one thread at a time. A second thread would finish such reads no sooner, and each one that runs
slows every write. A read that is in a queue holds no thread and no database connection.
"""

from collections.abc import Callable, Iterable
from typing import Literal, TypeVar

from anyio import CapacityLimiter, to_thread
from anyio.lowlevel import RunVar

from gpssteer.api.parameters import USUAL_PAGE, Paging

_Result = TypeVar("_Result")
# Pages have a queue of their own, so that an operator's list of alarms does not wait for others' charts.
Queue = Literal["heavy reads", "pages"]
_HEAVY_PATHS = ("/v1/history", "/v1/bulletin", "/v1/forecasts")
_LIMITERS: dict[Queue, RunVar[CapacityLimiter]] = {"heavy reads": RunVar("heavy"), "pages": RunVar("pages")}


def queue_for(path: str, arguments: Iterable[object]) -> Queue | None:
    """Return the queue for a route with these arguments, or None if it may run at once."""
    if paging := next((it for it in arguments if isinstance(it, Paging)), None):
        return "heavy reads" if paging.span.limit > USUAL_PAGE else "pages"
    return "heavy reads" if path in _HEAVY_PATHS else None


async def run_in_thread(work: Callable[[], _Result], queue: Queue | None) -> _Result:
    if queue is None:
        return await to_thread.run_sync(work)
    if _LIMITERS[queue].get(None) is None:
        _LIMITERS[queue].set(CapacityLimiter(1))
    return await to_thread.run_sync(work, limiter=_LIMITERS[queue].get())
