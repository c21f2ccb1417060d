"""How wrong the estimate can be."""

from typing import Any

from gpssteer.steering.integrity.bound import uncertainty
from gpssteer.steering.situation import Situation


def fields(situation: Situation) -> dict[str, Any]:
    """Those of `wire._integrity.Integrity`."""
    free = situation.estimate
    return {"bound_ns": uncertainty(situation, free, situation.now).bound_ns} if free else {}
