"""Check every condition, and put the active alarms in order."""

import logging
from collections.abc import Iterable

from sqlalchemy.exc import SQLAlchemyError

from gpssteer.alarms.catalogue.service import ALARM_CHECK_FAILED
from gpssteer.alarms.order import causes_first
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
