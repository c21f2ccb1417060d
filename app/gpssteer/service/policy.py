"""Read and change the policy. Each change is stored as a new version."""

from collections.abc import Iterator

from gpssteer.errors import Conflict, InvalidInput
from gpssteer.formats.records import Kind
from gpssteer.formats.scales import difference
from gpssteer.service.cycle import run_cycle
from gpssteer.service.estimation.updating import rebuild_estimates
from gpssteer.service.reports.sources import last_quantity_of_clock, source_named, why_not_steering
from gpssteer.service.transaction import Tx
from gpssteer.steering.forward_pass.runner import forward_pass_settings, ranked_sources
from gpssteer.steering.policy import Policy
from gpssteer.steering.words import minute
from gpssteer.store import AnyRow, Span, control, reports
from gpssteer.timekeeping.instants import days_between
from gpssteer.wire.policy import ChangedPolicy, PolicyOut, PolicyPatch


def _out(row: AnyRow) -> PolicyOut:
    settings = control.policy_from(row.settings).model_dump()
    return PolicyOut(version=row.id, changed_at=row.changed_at, changed_by=row.changed_by, **settings)


def get(tx: Tx) -> PolicyOut:
    return _out(control.newest_policy(tx.db))


def listing(tx: Tx, span: Span) -> tuple[list[PolicyOut], str | None]:
    rows, cursor = control.policy_page(tx.db, span)
    return [_out(row) for row in rows], cursor


def _with_known_spellings(tx: Tx, policy: Policy) -> Policy:
    """Return the policy with its sources spelled as stored. Refuse a source of another quantity."""
    source, *backups = (source_named(tx, name) for name in ranked_sources(policy))
    for name in (source, *backups):
        if why := why_not_steering(tx, name, policy.scale):
            raise InvalidInput(why, field="source" if name == source else "backup_sources")
    return policy.model_copy(update={"source": source, "backup_sources": tuple(backups)})


def change(
    tx: Tx, patch: PolicyPatch, *, if_version: int | None = None, dry_run: bool = False
) -> ChangedPolicy:
    old, in_force = tx.policy, get(tx)
    new = patch.applied_to(old)
    if if_version not in (None, in_force.version) and new != old:  # a resend overwrites nothing
        raise Conflict(
            f"the policy is at version {in_force.version}, set by {in_force.changed_by} at "
            f"{minute(in_force.changed_at)}, and you saw version {if_version}; preview your change again",
            field="if_version",
        )
    if new.scale != old.scale and reports.any_not_rejected(tx.db):
        raise Conflict(
            f"the stored reports are of {old.names.difference}, and would be read as {new.names.difference}; "
            "give the other scale a database of its own, or reject every report first",
            field="scale",
        )
    if (ranked_sources(new), new.scale) != (ranked_sources(old), old.scale):
        new = _with_known_spellings(tx, new)
    if new.source != old.source and "reference" not in patch.model_fields_set:
        new = new.model_copy(update={"reference": _reference_from_files(tx, new) or new.reference})
    warnings = list(_source_warnings(tx, old, new))
    if not dry_run and _store_if_changed(tx, new):
        if forward_pass_settings(new) != forward_pass_settings(old):
            rebuild_estimates(tx)
        run_cycle(tx)
    return ChangedPolicy(**dict(get(tx)) | dict(new), warnings=warnings)


def _source_warnings(tx: Tx, old: Policy, new: Policy) -> Iterator[str]:
    """Yield a warning for each newly chosen source that has no recent reports, as after a slip in a name."""
    for name in ranked_sources(new):
        is_chosen = name != old.source if name == new.source else name not in ranked_sources(old)
        last = reports.newest_accepted_epoch(tx.db, name)
        if is_chosen and (last is None or days_between(last, tx.now) > new.staleness_days):
            since = f" since {minute(last)}" if last else ""
            known = ", ".join(reports.sources(tx.db)) or "none yet"
            yield f"The source {name!r} has no reports to steer on{since}. Sources with reports: {known}."


def update_reference(tx: Tx) -> None:
    """Set the policy's `reference` from the imported files, so that pages name it. Call before the cycle."""
    if (reference := _reference_from_files(tx, tx.policy)) is not None:
        _store_if_changed(tx, tx.policy.model_copy(update={"reference": reference}))


def _reference_from_files(tx: Tx, policy: Policy) -> str | None:
    """Return the last reference that a file of the steering source named. UTCr counts as UTC."""
    if policy.names.is_gps or (quantity := last_quantity_of_clock(tx, policy.source)) is None:
        return None
    named = difference(policy.scale, quantity.rpartition(" − ")[2], policy.scale)
    return named.reference[:64].strip() if named.kind is Kind.LOCAL_CLOCK else "UTC"


def _store_if_changed(tx: Tx, new: Policy) -> bool:
    old, version = tx.policy_and_version
    changes = {
        name: {"from": getattr(old, name), "to": value} for name, value in new if value != getattr(old, name)
    }
    if changes:
        control.add_policy(tx.db, version + 1, tx.seq, tx.now, tx.actor.name, new)
        tx.policy_and_version = new, version + 1
        tx.audit("policy.change", version=version + 1, changes=changes)
    return bool(changes)
