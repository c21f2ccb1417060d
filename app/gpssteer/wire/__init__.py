"""The JSON of the HTTP API, as Pydantic models that the server and the client share.

A name that ends in `In` is a request, and one that ends in `Out` is a reply. The models of the daily cycle
are exported here, and the others are in the submodules.

>>> from gpssteer.wire import ReportIn
>>> report = ReportIn.model_validate_json('{"epoch": "2020-01-01T00:00:00Z", "a0_ns": 12.5}')
>>> report.source, report.a0_ns
('usno', 12.5)
"""

from typing import TYPE_CHECKING

from gpssteer.exports import lazily

if TYPE_CHECKING:
    from gpssteer.wire.alarms import Alarm
    from gpssteer.wire.base import Page, Problem
    from gpssteer.wire.broadcast import IssuedSet
    from gpssteer.wire.directives import AckIn, DirectiveOut
    from gpssteer.wire.reports import ReportIn, ReportOut
    from gpssteer.wire.status import StatusOut
else:
    __getattr__ = lazily(__name__, "base", "reports", "directives", "broadcast", "alarms", "status")

__all__ = [
    "AckIn",
    "Alarm",
    "DirectiveOut",
    "IssuedSet",
    "Page",
    "Problem",
    "ReportIn",
    "ReportOut",
    "StatusOut",
]
