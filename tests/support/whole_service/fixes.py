"""Patches that each take one safeguard out of the service, to show that the simulation misses it."""

from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from gpssteer.service.host import timeline
from gpssteer.service.notifications.sender import _Backlog

_explain, _candidates = timeline.explain, _Backlog.candidates


def _explain_by_outages_alone(changes, *move):
    return _explain([it for it in changes if not it.shifts], *move)


def _oldest_alone(backlog):
    return [(first,) for first, *_ in sorted(_candidates(backlog), key=lambda it: it[0].row.id)[:1]]


# The names are in the package gpssteer.service.
FIXES = {
    # A confirmation after a suspension reopens the limit.
    "limit-by-age": {
        "host.timeline.counted_from": lambda _confirmation, _id, applied_at, _recorded: applied_at
    },
    # A clock reading at a false time blocks every true one.
    "rewind-readings": {"host.correcting.rewind": lambda *_: (0, 0)},
    # A replica that starts ahead wins against one that runs.
    "roll-call": {"host.starting.call_roll": lambda *_: False},
    # A mistaken confirmation leaves true entries at false dates.
    "undo-confirmation": {"host.timeline.explain": _explain_by_outages_alone},
    # A failover offers an applied directive again.
    "witness": {"host.lost_writes.Witness.lost_after": lambda *_: None},
    # A message that a gateway refuses blocks all that follow.
    "queue-for-each-alarm": {"notifications.sender._Backlog.candidates": _oldest_alone},
}


@contextmanager
def without(fix):
    """Take a fix out while the block runs. With None, take nothing out."""
    with ExitStack() as stack:
        for name, stand_in in (FIXES[fix] if fix else {}).items():
            stack.enter_context(patch(f"gpssteer.service.{name}", stand_in))
        yield
