"""Steer GPS time to UTC. Offsets are GPS − UTC − leap seconds, in ns: positive when GPS is ahead."""

__version__ = "1.2.0"
