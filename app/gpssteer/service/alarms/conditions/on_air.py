"""Conditions of the alarms about the UTC parameters that the satellites broadcast."""

from collections.abc import Sequence

from gpssteer.alarms.catalogue import on_air as kinds
from gpssteer.service.broadcast.constellation import Constellation, SatelliteFault, constellation_now
from gpssteer.service.broadcast.issued import FRESH, is_gps
from gpssteer.service.transaction import Tx
from gpssteer.wire.alarms import Alarm


def raised(tx: Tx) -> list[Alarm]:
    if not is_gps(tx):
        return []
    state = constellation_now(tx)
    wrong = [_of_wrong(state.wrong, state.measured_wrong)] if state.wrong or state.measured_wrong else []
    return [*wrong, _of_overdue(state)] if state.overdue else wrong


def _listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def _of_wrong(heard: Sequence[SatelliteFault], measured: Sequence[SatelliteFault]) -> Alarm:
    message = " ".join(words(it) for words, it in ((_as_heard, heard), (_as_measured, measured)) if it)
    if measured:
        case: str | None = kinds.WHEN_BOTH if heard else kinds.WHEN_MEASURED
    else:
        case = kinds.WHEN_UNNAMED if any(it.satellite is None for it in heard) else None
    covers = sorted({it.satellite or "an unnamed satellite" for it in (*heard, *measured)})
    return kinds.ON_AIR_WRONG.alarm(message, case=case, covers=covers, days=FRESH.days)


def _as_measured(wrong: Sequence[SatelliteFault]) -> str:
    who = _listed(sorted(it.satellite or "GPS as a whole" for it in wrong))
    which = f"The last, from {wrong[0].satellite or 'GPS as a whole'}, was" if len(wrong) > 1 else "It was"
    return f"UTC as received from {who} was measured wrong. {which} {wrong[0].reason}."


def _as_heard(wrong: Sequence[SatelliteFault]) -> str:
    names = sorted({it.satellite for it in wrong if it.satellite})
    has_unnamed = any(it.satellite is None for it in wrong)
    who = [*names, *(["a satellite that its navigation file does not name"] if has_unnamed else [])]
    example = f"The last, {wrong[0].satellite or 'unnamed'} in" if len(wrong) > 1 else "It was"
    message = f"A wrong set of UTC parameters was heard from {_listed(who)}. {example} {wrong[0].reason}."
    if waiting := [name for name in names if all(it.uploaded_since for it in wrong if it.satellite == name)]:
        message += f" An upload since then to {_listed(waiting)} has yet to be heard."
    return message


def _of_overdue(state: Constellation) -> Alarm:
    of_leap = [it for it in state.satellites if it.leap_fault and it.name in state.overdue]
    sentences = [
        f"The parameter set on {_listed([it.name for it in of_leap if it.leap_fault == fault])} {fault}."
        for fault in dict.fromkeys(it.leap_fault for it in of_leap)
    ]
    if others := sorted(state.overdue.keys() - {it.name for it in of_leap}):
        which = f"For {others[0]}," if len(others) > 1 else "The cause:"
        sentences.append(f"An upload is overdue for {_listed(others)}. {which} {state.overdue[others[0]]}.")
    return kinds.UPLOAD_OVERDUE.alarm(
        " ".join(sentences),
        severity="critical" if any(it.leap_error_s for it in of_leap) else None,
        covers=[*state.overdue, *(["leap fields"] if of_leap else [])],
    )
