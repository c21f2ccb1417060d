"""Import the parameter sets in a navigation file as observations."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from gpssteer.errors import InvalidInput
from gpssteer.formats.rinex_nav import NavFile
from gpssteer.navmsg.heard import Heard
from gpssteer.navmsg.receiver import Polynomial
from gpssteer.service.broadcast import observations
from gpssteer.service.broadcast.issued import FRESH, IssuedLookup, is_gps, truths_at, verdict_on
from gpssteer.service.host.clock import CLOCK_SLACK
from gpssteer.service.transaction import Tx
from gpssteer.wire.imports import ImportOut

_MAX_WARNINGS = 10


def import_nav_file(tx: Tx, file: NavFile) -> ImportOut:
    if not is_gps(tx):
        raise InvalidInput(
            f"this service steers {tx.policy.scale}, so it takes no navigation file; "
            "`gpssteer nav check` judges one with no server"
        )
    due = sorted((it for it in file.sets if not tx.is_future(it[1].at, CLOCK_SLACK)), key=lambda it: it[1].at)
    future = len(file.sets) - len(due)
    future_warnings = tx.skip_future(f"{future:,} of the sets", future, len(file.sets))
    first, last = due[0][1].at, due[-1][1].at
    if added := observations.record(tx, [heard for _, heard in due]):
        tx.audit("observation.import", added=added, first=first, last=last)
    warnings = list(_warnings_for(tx, due))
    if len(warnings) > _MAX_WARNINGS:
        warnings[_MAX_WARNINGS:] = [
            f"and {len(warnings) - _MAX_WARNINGS:,} more sets; see /v1/nav/observations"
        ]
    if warnings and last < tx.now - FRESH:
        warnings.append(f"the file is over {FRESH.days} days old, so it raises no alarm")
    return ImportOut(
        format="rinex-nav",
        added=added,
        unchanged=len(due) - added,
        skipped=file.skipped + future,
        not_yet_due=future,
        warnings=[*warnings, *future_warnings, *file.warnings],
        quantity="broadcast UTC parameters, which never steer",
        first_epoch=first,
        last_epoch=last,
    )


def _warnings_for(tx: Tx, in_order: Sequence[tuple[int, Heard]]) -> Iterator[str]:
    """Yield at most one warning for each parameter set. Its error is linear, so only the ends are checked."""
    by_polynomial: dict[Polynomial, list[tuple[int, Heard]]] = defaultdict(list)
    for line, heard in in_order:
        by_polynomial[heard.polynomial].append((line, heard))
    ends = [heard for each in by_polynomial.values() for _, heard in (each[0], each[-1])]
    issued, truths = IssuedLookup(tx, ends), truths_at(tx, (heard.at for heard in ends))
    for each in by_polynomial.values():
        for line, heard in (each[0], each[-1]):
            if warnings := verdict_on(tx, heard, issued.id_of(heard), truths).warnings:
                names = sorted({it.satellite for _, it in each if it.satellite})
                of = f" of {', '.join(names)}" if names else ""
                yield f"line {line}: the {heard.message} set{of}: {'; '.join(warnings)}"
                break
