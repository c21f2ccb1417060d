"""The reference clock and the composite."""

from gpssteer.service.references.alarms import alarms as raised

__all__ = ["raised"]
