"""Steer GPS time to UTC. Offsets are GPS − UTC − leap seconds, in ns: positive when GPS is ahead."""

from gpssteer import _compat

__version__ = "1.3.0"

_compat.install()
