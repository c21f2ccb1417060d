"""The reply to an import, for an operator."""

from typing import TYPE_CHECKING

from gpssteer.cli.files import describe_values
from gpssteer.cli.output import print_facts, print_heading, print_table
from gpssteer.steering.words import minute

if TYPE_CHECKING:
    from gpssteer.wire.imports import ImportOut, RevisedValues

_COUNTS = ("added", "revised", "unchanged", "skipped")
_REVISIONS_SHOWN = 10


def print_import(name: str, reply: "ImportOut") -> None:
    counts = ", ".join(f"{getattr(reply, name):,} {name}" for name in _COUNTS)
    print_heading(f"{name}: {counts}" + (" (a dry run: nothing was stored)" if reply.dry_run else ""))
    values = f" ({describe_values(reply.sign, reply.unit)})" if reply.sign and reply.unit else ""
    signal = f" of signal {reply.signal}" if reply.signal else ""
    first, last = reply.first_epoch, reply.last_epoch
    facts = [
        ("Format", reply.format),
        ("Quantity", reply.quantity and reply.quantity + values),
        ("Dates", first and last and f"{minute(first)} to {minute(last)}"),
        ("Source", ", ".join(reply.sources)),
        ("Tracks", reply.tracks and f"{reply.tracks:,}{signal}"),
        *(("Warning", warning) for warning in reply.warnings),
    ]
    print_facts((label, str(text)) for label, text in facts if text)

    shown = reply.revisions if reply.dry_run else reply.revisions[-_REVISIONS_SHOWN:]
    if shown:
        rows = ((minute(it.epoch), it.source, it.line, _values(it.old), _values(it.new)) for it in shown)
        print_table(("Revised", "Source", "Line", "Old", "New"), rows)
    if hidden := len(reply.revisions) - len(shown):
        print(f"  and {hidden:,} earlier revisions; --json and --dry-run list them all")


def _values(values: "RevisedValues") -> str:
    def measure(value: float | None, sigma: float | None, unit: str) -> str:
        return "" if value is None else f"{value:+.12g}{f' ± {sigma:g}' if sigma else ''} {unit}"

    parts = (
        measure(values.a0_ns, values.sigma_ns, "ns"),
        measure(values.a1_ns_per_day, values.sigma_ns_per_day, "ns/day"),
        "" if values.leap_seconds is None else f"n = {values.leap_seconds}",
    )
    return ", ".join(filter(None, parts))
