"""A typed client for USNO's and the MCS's programs. It loads httpx and the wire models, nothing more."""

from gpssteer.calls.broadcast import BroadcastCalls
from gpssteer.calls.clocks import ClockCalls
from gpssteer.calls.connection import DEFAULT_URL, ProblemError, Unreachable
from gpssteer.calls.control import AlarmCalls, ControlCalls
from gpssteer.calls.reports import BulletinCalls, ReportCalls
from gpssteer.calls.steering import SteeringCalls
from gpssteer.errors import GpssteerError

__all__ = ["DEFAULT_URL", "Client", "GpssteerError", "ProblemError", "Unreachable"]


class Client(ReportCalls, SteeringCalls, BroadcastCalls, BulletinCalls, ClockCalls, ControlCalls, AlarmCalls):
    """`url` and `token` default to GPSSTEER_URL and GPSSTEER_TOKEN. Every failure is a GpssteerError."""
