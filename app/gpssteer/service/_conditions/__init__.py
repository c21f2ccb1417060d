"""When each alarm stands: one file a subject, each with `raised(tx)`.

They are worked out from what is stored, so an alarm clears with its cause. They run after every write, so
none may cost more as the history grows.
"""

from collections.abc import Callable, Iterable
from functools import cache
from importlib import import_module
from pkgutil import iter_modules

from gpssteer._alarms.order import causes_first
from gpssteer.service.core import Tx
from gpssteer.wire.alarms import Alarm


@cache
def _conditions() -> list[Callable[[Tx], Iterable[Alarm]]]:
    return [import_module(f"{__name__}.{module.name}").raised for module in iter_modules(__path__)]


def standing(tx: Tx) -> list[Alarm]:
    return causes_first(alarm for raised in _conditions() for alarm in raised(tx))
