"""The UTC parameters, the satellites and the leap table."""

from gpssteer.service.broadcast.parameters import alarms as raised

__all__ = ["raised"]
