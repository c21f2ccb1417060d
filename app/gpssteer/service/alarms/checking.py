"""Check every condition, and put the active alarms in order."""

import logging
from collections.abc import Iterable

from sqlalchemy.exc import SQLAlchemyError

from gpssteer.alarms import EVERYTHING, kinds
from gpssteer.alarms.catalogue.service import ALARM_CHECK_FAILED
from gpssteer.service.alarms.conditions import (
    broadcast,
    clocks,
    host,
    inputs,
    leaps,
    ledger,
    offset,
    on_air,
    reports,
    service,
    steering,
)
from gpssteer.service.transaction import Tx
from gpssteer.wire.alarms import Alarm

# Alarms of equal severity are listed in this order.
_SUBJECTS = on_air, broadcast, leaps, clocks, ledger, host, inputs, offset, reports, steering, service


def active(tx: Tx) -> list[Alarm]:
    found: list[Alarm] = []
    for module in _SUBJECTS:
        try:
            found += module.raised(tx)
        except SQLAlchemyError:
            raise
        except Exception:  # otherwise a bug in one check would refuse every report and acknowledgement
            subject = module.__name__.rpartition(".")[2]
            logging.getLogger(__name__).exception("the alarms of %s cannot be checked", subject)
            found.append(ALARM_CHECK_FAILED.alarm(f"The check of {subject} has failed.", subject=subject))
    return causes_first(found)


def are_all_known(alarms: Iterable[Alarm]) -> bool:
    """Return whether every check ran. If one crashed, the absence of an alarm says nothing."""
    return all(it.code != ALARM_CHECK_FAILED.code for it in alarms)


def causes_first(raised: Iterable[Alarm]) -> list[Alarm]:
    """Sort alarms by urgency, but put each after its possible causes, and make its cure name the first."""
    # Causes come first, because an operator acts on the first alarm in the list.
    alarms = sorted(raised, key=lambda it: (not it.holds_steering, it.severity != "critical"))
    causes = [[n for n, other in enumerate(alarms) if _explains(other, alarm)] for alarm in alarms]
    order: list[int] = []

    def place(index: int, path: tuple[int, ...] = ()) -> None:
        if index not in order and index not in path:
            for cause in causes[index]:
                place(cause, (*path, index))
            order.append(index)

    for index in range(len(alarms)):
        place(index)
    return [
        as_symptom_of(alarms[min(causes[n], key=order.index)].code, alarms[n]) if causes[n] else alarms[n]
        for n in order
    ]


def as_symptom_of(cause: str, symptom: Alarm) -> Alarm:
    """Return the symptom with a cure that first sends the operator to the alarm whose code is `cause`."""
    cure = f"First do what `{cause}` says, since that may be the cause. Only if this remains: {symptom.cure}"
    return symptom.model_copy(update={"cure": cure, "explained_by": cause})


def _explains(cause: Alarm, symptom: Alarm) -> bool:
    explained, explained_back = kinds()[cause.code].explains, kinds()[symptom.code].explains
    if explained != EVERYTHING:
        return symptom.code in explained
    # An alarm that explains every other does so only while it is critical.
    return cause.severity == "critical" and explained_back != EVERYTHING and cause.code not in explained_back
