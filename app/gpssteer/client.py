"""A typed client for USNO's and the MCS's programs. It loads only httpx and the wire models.

With GPSSTEER_URL naming a service, and GPSSTEER_TOKEN holding a token of the role usno:

>>> from gpssteer.client import Client
>>> with Client() as client:
...     report = client.post_report(epoch="2020-01-01T00:00:00Z", a0_ns=500, a1_ns_per_day=0)
...     directive = client.current_directive()
>>> report.status, directive.status, round(directive.drift_ns_per_day2, 2)
('accepted', 'issued', -1.25)
"""

from gpssteer.calls.broadcast import BroadcastCalls
from gpssteer.calls.clocks import ClockCalls
from gpssteer.calls.connection import DEFAULT_URL, ProblemError, Unreachable
from gpssteer.calls.control import ControlCalls
from gpssteer.calls.reports import BulletinCalls, ReportCalls
from gpssteer.calls.steering import SteeringCalls
from gpssteer.errors import GpssteerError

__all__ = ["DEFAULT_URL", "Client", "GpssteerError", "ProblemError", "Unreachable"]


class Client(ReportCalls, SteeringCalls, BroadcastCalls, BulletinCalls, ClockCalls, ControlCalls):
    """A client of a gpssteer service. Every failure raises a GpssteerError.

    `url` and `token` default to GPSSTEER_URL and GPSSTEER_TOKEN.
    """
