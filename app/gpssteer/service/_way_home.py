"""When the offset will be within the tolerance, and when to steer next."""

from typing import Any

from gpssteer.steering.situation import Situation


def fields(situation: Situation) -> dict[str, Any]:
    """Those of `wire._way_home.WayHome`."""
    return {}
