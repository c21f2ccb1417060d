"""When each alarm stands: one file a subject, each with `raised(tx)`.

They are worked out from what is stored, so an alarm clears with its cause. They run after every write, so
none may cost more as the history grows.
"""

import logging
from collections.abc import Iterable
from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from sqlalchemy.exc import SQLAlchemyError

from gpssteer.alarms.catalogue.service import ALARM_CHECK_FAILED
from gpssteer.alarms.order import causes_first
from gpssteer.service.transaction import Tx
from gpssteer.wire.alarms import Alarm


@cache
def _subjects() -> dict[str, ModuleType]:
    return {it.name: import_module(f"{__name__}.{it.name}") for it in iter_modules(__path__)}


def active(tx: Tx) -> list[Alarm]:
    found: list[Alarm] = []
    for subject, module in _subjects().items():
        try:
            found += module.raised(tx)
        except SQLAlchemyError:
            raise
        except Exception:  # or a fault in one check would refuse every report and acknowledgement
            logging.getLogger(__name__).exception("the alarms of %s cannot be checked", subject)
            found.append(ALARM_CHECK_FAILED.alarm(f"The check of {subject} has failed.", subject=subject))
    return causes_first(found)


def are_all_known(alarms: Iterable[Alarm]) -> bool:
    """If not, the absence of an alarm says nothing."""
    return all(it.code != ALARM_CHECK_FAILED.code for it in alarms)
