"""The policy's `reference` follows the files of the steering source, so that pages name the true one."""

from gpssteer.formats.records import Kind
from gpssteer.formats.scales import difference
from gpssteer.service.transaction import Tx
from gpssteer.steering.policy import Policy
from gpssteer.store import control, imports

_IMPORTS_SEARCHED = 200


def as_its_files_say(tx: Tx, policy: Policy) -> str | None:
    """By the last file of the steering source that named one. UTCr counts as the UTC that it foretells."""
    if policy.names.is_gps:
        return None
    for past in imports.imports_into(tx.db, policy.source, _IMPORTS_SEARCHED):
        if past.get("clock"):
            named = difference(policy.scale, past["quantity"].rpartition(" − ")[2], policy.scale)
            return named.reference[:64].strip() if named.kind is Kind.LOCAL_CLOCK else "UTC"
    return None


def follow_the_files(tx: Tx) -> None:
    """After an import, and before its cycle."""
    old, version = tx.policy_and_version
    if (reference := as_its_files_say(tx, old)) not in (None, old.reference):
        new = old.model_copy(update={"reference": reference})
        control.add_policy(tx.db, version + 1, tx.seq, tx.now, tx.actor.name, new)
        tx.policy_and_version = new, version + 1
        changes = {"reference": {"from": old.reference, "to": reference}}
        tx.audit("policy.change", version=version + 1, changes=changes)
