from collections.abc import Iterable
from functools import cache

from gpssteer.alarms import EVERYTHING, kinds
from gpssteer.wire.alarms import Alarm


def causes_first(raised: Iterable[Alarm]) -> list[Alarm]:
    """Sort alarms by urgency, but put each after its possible causes, and make its cure name the first."""
    # Causes come first, because an operator acts on the first alarm in the list.
    alarms = sorted(raised, key=lambda it: (not it.holds_steering, it.severity != "critical"))
    order: list[int] = []

    def causes(index: int) -> list[int]:
        return [n for n, other in enumerate(alarms) if _explains(other, alarms[index])]

    def place(index: int, path: tuple[int, ...] = ()) -> None:
        if index not in order and index not in path:
            for cause in causes(index):
                place(cause, (*path, index))
            order.append(index)

    for index in range(len(alarms)):
        place(index)
    return [
        as_symptom_of(alarms[min(found, key=order.index)].code, alarms[index])
        if (found := causes(index))
        else alarms[index]
        for index in order
    ]


def as_symptom_of(cause: str, symptom: Alarm) -> Alarm:
    """Return the symptom with a cure that first sends the operator to the alarm whose code is `cause`."""
    cure = f"First do what `{cause}` says, since that may be the cause. Only if this remains: {symptom.cure}"
    return symptom.model_copy(update={"cure": cure, "explained_by": cause})


def _explains(cause: Alarm, symptom: Alarm) -> bool:
    # An alarm that explains every other does so only while it is critical.
    explains_all = kinds()[cause.code].explains == EVERYTHING
    return _may_cause(cause.code, symptom.code) and (cause.severity == "critical" or not explains_all)


@cache
def _may_cause(cause: str, symptom: str) -> bool:
    return kinds()[cause].may_cause(kinds()[symptom])
