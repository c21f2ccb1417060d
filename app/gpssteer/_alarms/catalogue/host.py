"""The host's clock, and restores"""

from gpssteer._alarms.kind import EVERYTHING, Kind

HOST_CLOCK_BEHIND = Kind(
    code="host_clock_behind",
    severity="critical",
    meaning="The host's clock is over a minute before the last write, so the service's time stands still.",
    cure="Correct the host's clock. The service's time stands still until the host's has caught up.",
    explains=EVERYTHING,
    holds=True,
)
