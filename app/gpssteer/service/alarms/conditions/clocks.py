"""The reference clock and the composite."""

from gpssteer.service.alarms.conditions.reference import alarms as raised

__all__ = ["raised"]
