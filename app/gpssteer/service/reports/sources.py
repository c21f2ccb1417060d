"""Choose the source under which reports are stored, and check whether a source may steer."""

from operator import itemgetter

from gpssteer.errors import InvalidInput
from gpssteer.formats.detect import USNO, how_to_vouch, not_ours
from gpssteer.formats.measurements import holds_measurements
from gpssteer.formats.options import option
from gpssteer.formats.records import Kind, ReportFile
from gpssteer.formats.scales import GPS, RAPID_UTC
from gpssteer.formats.text import quoted
from gpssteer.service.transaction import Tx
from gpssteer.steering.forward_pass.runner import ranked_sources
from gpssteer.steering.words import names_for
from gpssteer.store import audit, reports as stored

# A laboratory's default sources, named for what its scale is compared with. Each has its own bias.
_CIRCULAR_T, _UTCR, _LINK = _LABORATORY_SOURCES = "circular-t", "utcr", "link"


def why_not_steering(tx: Tx, source: str, scale: str) -> str | None:
    """Return why a source's imported files bar it from steering this scale, with the remedy, or None."""
    if quantity := audit.other_quantity_in(tx.db, source):
        return (
            f"source {source!r} holds another quantity, {quantity}, which must not steer; "
            f"choose a source that measures {names_for(scale).time} itself"
        )
    return None


def quantities(tx: Tx, only: str | None = None) -> dict[str, str]:
    """Return the quantity that each source measures, or `only` the source of that name."""
    sources = [source_named(tx, only)] if only else stored.sources(tx.db)
    others = set(sources) - {tx.policy.source}
    named: dict[str, str] = {}
    # The newest file names it, unless any holds a quantity that must not steer.
    for file in sorted(audit.imports(tx.db), key=itemgetter("may_steer")) if others else ():
        named = dict.fromkeys(others.intersection(file["sources"]), file["quantity"]) | named
    return {source: named.get(source, tx.policy.names.difference) for source in sources}


def default_source(tx: Tx, file: ReportFile) -> str:
    """Return the source for rows when neither the request nor the file names one."""
    if file.scale != GPS:
        return _laboratory_source(tx, file)
    if file.kind is Kind.LOCAL_CLOCK:
        raise InvalidInput(
            f"the file compares GPS time with {file.reference}, which is not UTC(USNO); "
            f"set {option('source')} to a name for that clock{_how_to_steer(file)}",
            field="source",
        )
    return USNO


def _laboratory_source(tx: Tx, file: ReportFile) -> str:
    policy = tx.policy
    if file.kind is Kind.OTHER or file.clock is None:
        return policy.source
    usual = _LINK if file.kind is Kind.LOCAL_CLOCK else _UTCR if file.reference == RAPID_UTC else _CIRCULAR_T
    if usual in _steering_names(tx) or policy.source.casefold() in _LABORATORY_SOURCES:
        return usual
    if other := _reference_mismatch(tx, file, policy.source):
        raise InvalidInput(f"{other}; set {option('source')} to a name for these reports", field="source")
    return policy.source


def check_source(tx: Tx, file: ReportFile, source: str) -> list[str]:
    """Refuse a file that must not steer under this source. Return warnings about surprising choices."""
    steers = source.casefold() in _steering_names(tx)
    is_usno = file.scale == GPS and source.casefold() == USNO
    if file.kind is Kind.OTHER and (steers or is_usno):
        check = f"; to check the broadcast by it, set {option('measurements')}" * holds_measurements(file)
        raise InvalidInput(
            f"{not_ours(file)}{check}; to keep it for comparison, set {option('source')} to a name other "
            f"than {quoted(source)}{_how_to_steer(file)}{how_to_vouch(file)}",
            field="source",
        )
    if file.kind is Kind.OTHER:
        never = f"source {quoted(source)} holds another quantity, so it can never be the steering source"
        return [never + _how_to_steer(file)]
    if file.kind is Kind.LOCAL_CLOCK and is_usno:
        return [f"{file.reference} is not UTC(USNO), yet its reports are filed as USNO's"]
    warnings = []
    if not steers:
        steering = quoted(tx.policy.source)
        warnings.append(f"source {quoted(source)} is kept for comparison: only {steering} steers")
    elif file.scale == GPS and file.kind is Kind.LOCAL_CLOCK and source == tx.policy.source:
        warnings.append(f"the directives are for GPS time, not for {file.reference}{_how_to_steer(file)}")
    if file.scale != GPS and (other := _reference_mismatch(tx, file, source)):
        warnings.append(f"{other}; their biases differ, so keep each under a source of its own")
    return warnings


def _steering_names(tx: Tx) -> list[str]:
    return [name.casefold() for name in ranked_sources(tx.policy)]


def _how_to_steer(file: ReportFile) -> str:
    if file.scale != GPS or file.clock is None:
        return ""
    return f"; to steer that clock itself, set the policy's scale to {quoted(file.clock)} before any import"


def last_quantity_of_clock(tx: Tx, source: str) -> str | None:
    """Return the quantity in the source's last file that named a clock, if that import is recent."""
    recent = audit.imports_into(tx.db, source, among_latest=200)
    return next((past["quantity"] for past in recent if past.get("clock")), None)


def _reference_mismatch(tx: Tx, file: ReportFile, source: str) -> str | None:
    """Return a message if the file names another reference than the source's last such file did."""
    last = last_quantity_of_clock(tx, source)
    if file.clock is None or last in (None, file.quantity):
        return None
    return f"source {quoted(source)} was last given {last}, and this file holds {file.quantity}"


def source_named(tx: Tx, name: str) -> str:
    """Return a source's stored spelling. Otherwise reports sent as `USNO` would not steer as `usno`."""
    for ranked in ranked_sources(tx.policy):
        if name.casefold() == ranked.casefold():
            return ranked
    if stored.has_source(tx.db, name):
        return name
    return next((known for known in stored.sources(tx.db) if known.casefold() == name.casefold()), name)
