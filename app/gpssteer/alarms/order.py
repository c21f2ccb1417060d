"""Causes before their symptoms, since whoever reads alarms acts on the first."""

from collections.abc import Iterable
from functools import cache

from gpssteer.alarms import EVERYTHING, kinds
from gpssteer.wire.alarms import Alarm


def causes_first(raised: Iterable[Alarm]) -> list[Alarm]:
    """The most severe first, each after whatever may have caused it. A symptom's cure points to its cause."""
    standing = sorted(raised, key=lambda it: (not it.holds_steering, it.severity != "critical"))
    order: list[int] = []

    def causes(index: int) -> list[int]:
        return [n for n, other in enumerate(standing) if _explains(other, standing[index])]

    def place(index: int, within: tuple[int, ...] = ()) -> None:
        if index not in order and index not in within:
            for cause in causes(index):
                place(cause, (*within, index))
            order.append(index)

    for index in range(len(standing)):
        place(index)
    return [
        after(standing[min(found, key=order.index)].code, standing[index])
        if (found := causes(index))
        else standing[index]
        for index in order
    ]


def after(cause: str, symptom: Alarm) -> Alarm:
    cure = f"First do what `{cause}` says, since that may be the cause. Only if this remains: {symptom.cure}"
    return symptom.model_copy(update={"cure": cure, "explained_by": cause})


def _explains(cause: Alarm, symptom: Alarm) -> bool:
    # A mere warning is no reason to put off every other alarm.
    sweeping = kinds()[cause.code].explains == EVERYTHING
    return _may_cause(cause.code, symptom.code) and (cause.severity == "critical" or not sweeping)


@cache
def _may_cause(cause: str, symptom: str) -> bool:
    return kinds()[cause].may_cause(kinds()[symptom])
