"""How wrong the estimate can be."""

from typing import Any

from gpssteer.steering.situation import Situation


def fields(situation: Situation) -> dict[str, Any]:
    """Those of `wire._integrity.Integrity`."""
    return {}
