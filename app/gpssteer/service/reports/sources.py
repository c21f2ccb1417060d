"""Which source a file's reports go to, and whether a source's files let it steer."""

from gpssteer.errors import InvalidInput
from gpssteer.formats.detect import USNO, how_to_vouch, not_ours
from gpssteer.formats.measurements import holds_measurements
from gpssteer.formats.options import option
from gpssteer.formats.records import Kind, ReportFile
from gpssteer.formats.scales import GPS, RAPID_UTC, difference
from gpssteer.formats.text import quoted
from gpssteer.service.transaction import Tx
from gpssteer.steering.forward_pass.runner import ranked_sources
from gpssteer.steering.policy import Policy
from gpssteer.steering.words import names_for
from gpssteer.store import control, imports
from gpssteer.store import reports as stored

# A laboratory's sources, by what its scale is compared with. Each has a bias of its own.
_CIRCULAR_T, _UTCR, _LINK = _USUAL = "circular-t", "utcr", "link"


def why_not_steering(tx: Tx, source: str, scale: str) -> str | None:
    """Why the files imported under a source bar it from steering this scale, with the cure; or None."""
    if quantity := imports.other_quantity_in(tx.db, source):
        return (
            f"source {source!r} holds another quantity, {quantity}, which must not steer; "
            f"choose a source that measures {names_for(scale).time} itself"
        )
    return None


def unnamed_source(tx: Tx, file: ReportFile) -> str:
    """For rows that neither the request nor the file gives a source."""
    if file.scale != GPS:
        return _of_a_laboratory(tx, file)
    if file.kind is Kind.LOCAL_CLOCK:
        raise InvalidInput(
            f"the file compares GPS time with {file.reference}, which is not UTC(USNO); "
            f"set {option('source')} to a name for that clock{_how_to_steer(file)}",
            field="source",
        )
    return USNO


def _of_a_laboratory(tx: Tx, file: ReportFile) -> str:
    policy = tx.policy
    if file.kind is Kind.OTHER or file.clock is None:
        return policy.source
    usual = _LINK if file.kind is Kind.LOCAL_CLOCK else _UTCR if file.reference == RAPID_UTC else _CIRCULAR_T
    if usual in _steering(tx) or policy.source.casefold() in _USUAL:
        return usual
    if other := _other_reference(tx, file, policy.source):
        raise InvalidInput(f"{other}; set {option('source')} to a name for these reports", field="source")
    return policy.source


def check_source(tx: Tx, file: ReportFile, source: str) -> list[str]:
    """Refuse what must not steer; warn where the user may expect something else."""
    steers = source.casefold() in _steering(tx)
    is_usnos = file.scale == GPS and source.casefold() == USNO
    if file.kind is Kind.OTHER and (steers or is_usnos):
        check = f"; to check the broadcast by it, set {option('measurements')}" * holds_measurements(file)
        raise InvalidInput(
            f"{not_ours(file)}{check}; to keep it for comparison, set {option('source')} to a name other "
            f"than {quoted(source)}{_how_to_steer(file)}{how_to_vouch(file)}",
            field="source",
        )
    if file.kind is Kind.OTHER:
        never = f"source {quoted(source)} holds another quantity, so it can never be the steering source"
        return [never + _how_to_steer(file)]
    if file.kind is Kind.LOCAL_CLOCK and is_usnos:
        return [f"{file.reference} is not UTC(USNO), yet its reports are filed as USNO's"]
    warnings = []
    if not steers:
        warnings.append(
            f"source {quoted(source)} is kept for comparison: only {quoted(tx.policy.source)} steers"
        )
    elif file.scale == GPS and file.kind is Kind.LOCAL_CLOCK and source == tx.policy.source:
        warnings.append(f"the directives are for GPS time, not for {file.reference}{_how_to_steer(file)}")
    if file.scale != GPS and (other := _other_reference(tx, file, source)):
        warnings.append(f"{other}; their biases differ, so keep each under a source of its own")
    return warnings


def _steering(tx: Tx) -> list[str]:
    return [name.casefold() for name in (tx.policy.source, *tx.policy.backup_sources)]


def _how_to_steer(file: ReportFile) -> str:
    if file.scale != GPS or file.clock is None:
        return ""
    return f"; to steer that clock itself, set the policy's scale to {quoted(file.clock)} before any import"


def _other_reference(tx: Tx, file: ReportFile, source: str) -> str | None:
    """Said of a file that names its reference, if the source's last such file named another."""
    lately = imports.imports_into(tx.db, source, among_latest=200)
    last = next((past["quantity"] for past in lately if past.get("clock")), None)
    if file.clock is None or last in (None, file.quantity):
        return None
    return f"source {quoted(source)} was last given {last}, and this file holds {file.quantity}"


# JOINED: The policy's `reference` follows the files of the steering source, so that pages name the true one.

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


def source_named(tx: Tx, name: str) -> str:
    """The spelling already in use. Kept apart from `usno`, reports of `USNO` would silently not steer."""
    for ranked in ranked_sources(tx.policy):
        if name.casefold() == ranked.casefold():
            return ranked
    if stored.has_source(tx.db, name):
        return name
    return next((known for known in stored.sources(tx.db) if known.casefold() == name.casefold()), name)
