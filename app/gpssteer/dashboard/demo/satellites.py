"""The demo's constellation, in which one satellite misses its uploads."""

from gpssteer.errors import Conflict
from gpssteer.navmsg.heard import satellite_name
from gpssteer.service.broadcast import observations, parameters, satellites
from gpssteer.service.transaction import Tx
from gpssteer.store.paging import Span
from gpssteer.wire.on_air import ObservationIn, UploadAckIn

_MISSED = "G17"
_NAMES = [satellite_name(prn) for prn in range(1, 33)]
_DAYS_A_ROUND = 11


def upload(tx: Tx, half: int) -> None:
    """The newest set goes to every other satellite."""
    try:
        upload_id = parameters.current(tx).id
    except Conflict:  # a visitor has left no set to release
        return
    names = [name for name in _NAMES[half::2] if name != _MISSED or _takes_uploads(tx)]
    satellites.acknowledge(tx, upload_id, UploadAckIn(satellites=names))


def _takes_uploads(tx: Tx) -> bool:
    """It takes its first, and then none until a visitor has recorded a second."""
    if not satellites.listing(tx):
        return True
    return len(satellites.uploads_to(tx, _MISSED, Span(limit=2))[0]) > 1


def listen(tx: Tx, day: int) -> None:
    """A few satellites a day are heard, each with the set that it was given."""
    for it in satellites.listing(tx)[day % _DAYS_A_ROUND :: _DAYS_A_ROUND]:
        if it.upload_id and not it.retired:
            frame = parameters.lnav_frame(tx, it.upload_id, {})
            observations.post(tx, ObservationIn(satellite=it.name, lnav=" ".join(frame.lnav)))
