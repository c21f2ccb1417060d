"""Signs spelled out, since a misread sign steers the wrong way."""

from datetime import datetime


def minute(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M} UTC"


def who_is_ahead(offset_ns: float) -> str:
    if round(offset_ns, 1) == 0:
        return "GPS is level with UTC"
    return f"GPS is {abs(offset_ns):,.1f} ns {'ahead of' if offset_ns > 0 else 'behind'} UTC"


def gaining_or_losing(rate_ns_per_day: float) -> str:
    if round(rate_ns_per_day, 2) == 0:
        return "steady"
    return f"{'gaining' if rate_ns_per_day > 0 else 'losing'} {abs(rate_ns_per_day):,.2f} ns/day"


def offset_in_words(offset_ns: float, rate_ns_per_day: float) -> str:
    return f"{who_is_ahead(offset_ns)} and {gaining_or_losing(rate_ns_per_day)}"


def rate_change_in_words(value: float, unit: str) -> str:
    """With every digit that the ledger will record."""
    if not value:
        return f"0 {unit}"
    digits = f"{value:+.6f}".rstrip("0").rstrip(".")
    return f"{digits} {unit}, which {'speeds GPS time up' if value > 0 else 'slows GPS time'}"
