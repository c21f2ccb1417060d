from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from gpssteer.cli.arguments import argument, flag, option
from gpssteer.cli.entries import YesOption, write_with_warnings
from gpssteer.cli.output import REMOTE, print_facts, print_heading, print_table
from gpssteer.cli.remote import Remote, remote_command
from gpssteer.errors import InvalidInput
from gpssteer.steering.words import minute

if TYPE_CHECKING:
    from gpssteer.wire.clocks import ClockOut

app = typer.Typer()
_Reason = Annotated[str | None, typer.Option(help="Your reason, which is kept in the audit trail.")]


@remote_command(app, rich_help_panel=REMOTE)
def ensemble(
    remote: Remote,
    clock: str | None = argument("The clock to show or change."),
    anchor: bool | None = option(
        "Mark the clock as free of drift, or remove the mark.", "--anchor/--no-anchor"
    ),
    excluded: bool | None = option(
        "Take the clock out of the composite, or put it back.", "--exclude/--restore"
    ),
    reason: _Reason = None,
    yes: YesOption = False,
) -> None:
    """Show the clocks in the composite. An operator can exclude one, or mark it as free of drift."""
    client = remote.client
    if anchor is None and excluded is None:
        clocks: list[ClockOut] = list(client.clocks()) if clock is None else [client.clock(clock)]
    elif clock is None or reason is None:
        raise InvalidInput("a change needs a clock and a reason, like CS1 --anchor --reason 'A caesium'")
    else:
        change = partial(client.change_clock, clock, reason, excluded=excluded, anchor=anchor)
        clocks = [write_with_warnings(change, yes, remote.as_json)]
    remote.exit_if_json(clocks if clock is None else clocks[0])
    if not clocks:
        print("No clock has been read yet.")
        return
    print_heading(f"At {minute(clocks[0].epoch)}")
    rows = (
        [
            it.name + " (reference)" * it.is_reference,
            it.status + ", in doubt" * it.in_doubt,
            f"{it.weight:.2%}",
            f"{it.long_term_weight:.2%}",
            ("named" if it.anchor else "yes") if it.anchoring else "named, waiting" * it.anchor,
            f"{it.clock_minus_composite.a1_ns_per_day:+,.2f}",
            f"{2 * it.clock_minus_composite.a2_ns_per_day2:+,.3f}",
        ]
        for it in sorted(clocks, key=lambda it: -it.weight)
    )
    print_table(["Clock", "Status", "Short-term", "Long-term", "Anchor", "ns/day", "ns/day²"], rows)
    print("The two weights are for phase and for rate. Rates and drifts are against the composite.")


@remote_command(app, rich_help_panel=REMOTE)
def reference(
    remote: Remote,
    clock: str | None = argument("Switch to this clock, or to `composite`."),
    dry_run: bool = flag("Only preview the switch.", "--dry-run"),
    reason: _Reason = None,
    yes: YesOption = False,
) -> None:
    """Show the reference clock from which GPS time is derived. An operator can switch to another."""
    if dry_run and clock is None:
        raise InvalidInput("--dry-run needs the clock to switch to, or `composite`")
    if clock is None:
        found = remote.client.reference()
    else:
        switch = partial(remote.client.switch_reference, clock, reason, dry_run=dry_run)
        found = write_with_warnings(switch, yes or dry_run, remote.as_json)
    remote.exit_if_json(found)

    def uncertainty(sigma: float | None) -> str:
        return "" if sigma is None else f" (σ {sigma:,.2f} at the switch)"

    tense = "Nothing was changed. The reference would be" if found.dry_run else "The reference is"
    print_heading(f"{tense} {found.clock}")
    facts = [
        ("Epoch", minute(found.epoch)),
        ("Adopted bias", f"{found.bias_ns:+,.3f} ns{uncertainty(found.sigma_ns)}"),
        ("Adopted rate", f"{found.rate_ns_per_day:+,.6f} ns/day{uncertainty(found.sigma_ns_per_day)}"),
    ]
    print_facts(facts)
