"""Printing of ledger entries, and the questions that are asked before a likely mistake is stored."""

import sys
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import TYPE_CHECKING, Annotated, Protocol, TypeVar

import typer

from gpssteer.cli.output import print_facts, print_heading, print_json, print_table, printable
from gpssteer.errors import Conflict

if TYPE_CHECKING:
    from gpssteer.client import Client
    from gpssteer.wire.directives import Applied, LedgerEntryOut
    from gpssteer.wire.ledger import EntryHistoryOut, EntryValues

YesOption = Annotated[
    bool, typer.Option("--yes", "-y", help="Do not ask for confirmation, even at a terminal.")
]


class _HasWarnings(Protocol):
    @property
    def warnings(self) -> list[str]: ...


_Reply = TypeVar("_Reply", bound=_HasWarnings)


def can_ask() -> bool:
    """Return whether all three standard streams are terminals, so that a question cannot block a script."""
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def ask(lines: Iterable[str], question: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)
    if not typer.confirm(question, default=False, err=True):
        raise Conflict("nothing was stored")


def write_with_warnings(write: Callable[..., _Reply], yes: bool, as_json: bool) -> _Reply:
    """Call a write of the client, and print its warnings. At a terminal, ask about a dry run's first."""
    shown = write(dry_run=True).warnings if can_ask() and not yes else []
    if shown:
        ask((f"Warning: {it}" for it in shown), "Store it all the same?")
    reply = write()
    for warning in reply.warnings:
        if warning not in shown and not as_json:
            print(printable(f"Warning: {warning}"))
    return reply


def ask_about_slips(
    client: "Client",
    yes: bool,
    directive_id: int | None,
    applied_at: datetime | None,
    step: float | None,
    drift: float | None,
) -> None:
    from gpssteer.client import ProblemError

    if yes or not can_ask():
        return
    try:
        slips = client.slips(
            directive_id, applied_at=applied_at, frequency_step_ns_per_day=step, drift_ns_per_day2=drift
        )
    except ProblemError as error:
        if error.status not in (404, 422):
            raise
        return  # the write will report the error, or the server is too old to check for slips
    if slips:
        lines = ["This entry looks like a slip:", *(f"  {slip.message}" for slip in slips)]
        ask(lines, "Is it what was really entered?")


def print_slips(entry_id: int, entry: "Applied") -> None:
    if entry.slips and not entry.confirmed:
        cure = (
            f"`gpssteer ledger amend {entry_id}` if it is wrong; `gpssteer ledger confirm {entry_id}` if not."
        )
        print_facts([*(("Likely slip", slip.message) for slip in entry.slips), ("Cure", cure)])


def second(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M:%S}"


def _signed(value: float) -> str:
    return f"{value:+.10g}" if value else "0"


def _in_words(values: "EntryValues | LedgerEntryOut") -> str:
    step, drift = _signed(values.frequency_step_ns_per_day), _signed(values.drift_ns_per_day2)
    void = ", void" if values.void else ""
    return f"step {step} ns/day, drift {drift} ns/day², at {second(values.applied_at)} UTC{void}"


def print_entry(entry: "EntryHistoryOut", as_json: bool) -> None:
    if as_json:
        print_json(entry)
        return
    origin = "with no directive" if entry.reason else f"for directive {entry.directive_id}"
    print_heading(f"Entry {entry.id}, {origin}, " + ("is void" if entry.void else "is in the ledger"))
    recorded = f"{second(entry.recorded_at)} UTC by {entry.recorded_by}"
    facts = [
        ("Holds", _in_words(entry)),
        ("Recorded", f"{recorded}: {entry.reason}" if entry.reason else recorded),
    ]
    for it in entry.amendments:
        done = f"{second(it.amended_at)} UTC by {it.amended_by}: {it.reason}"
        if it.before == it.after:
            facts.append(("Confirmed", done))
        else:
            facts += [("Amended", done), ("  It held", _in_words(it.before))]
    print_facts(facts)
    print_slips(entry.id, entry)


def print_entries(entries: Iterable["LedgerEntryOut"]) -> None:
    def remarks(it: "LedgerEntryOut") -> str:
        marks = {"void": it.void, "amended": it.amended and not it.void, "confirmed": it.confirmed}
        return ", ".join([slip.code for slip in it.slips] + [mark for mark in marks if marks[mark]])

    rows = (
        [
            it.id,
            second(it.applied_at),
            _signed(it.frequency_step_ns_per_day),
            _signed(it.drift_ns_per_day2),
            "none" if it.reason else it.directive_id,
            remarks(it),
        ]
        for it in entries
    )
    print_table(["Entry", "Applied, UTC", "Step, ns/day", "Drift, ns/day²", "Directive", "Remarks"], rows)
