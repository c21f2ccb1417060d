"""The seal of a directive: a digest of all its columns that never change.

A later release may be unable to recompute a directive, but can still check that it is unaltered, its
`software_version` included. Stored seals depend on this file, so what it computes must never change.
"""

from collections.abc import Mapping
from datetime import UTC, datetime
from hashlib import blake2b
from typing import Any

SEALED = (
    "seq",
    "software_version",
    "policy_version",
    "issued_at",
    "expires_at",
    "law",
    "frequency_step_ns_per_day",
    "drift_ns_per_day2",
    "limited",
    "hold",
    "reason",
    "offset_ns",
    "rate_ns_per_day",
    "sigma_ns",
    "sigma_ns_per_day",
    "law_offset_ns",
    "law_rate_ns_per_day",
    "parabola_starts_at",
    "parabola_ends_at",
    "reference_clock",
    "reference_bias_ns",
    "reference_rate_ns_per_day",
)


def _text(value: object) -> str:
    """Return text that is the same on both databases, although SQLite gives 1 for true and 0.0 for −0.0."""
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat()
    if value is None or isinstance(value, str | bytes):
        return str(value)
    return (float(value) + 0.0).hex()  # type: ignore[arg-type]


def seal_of(columns: Mapping[Any, Any]) -> str:
    text = "\x00".join(_text(columns.get(name)) for name in SEALED)
    return blake2b(text.encode(), digest_size=12).hexdigest()
