"""The demo's constellation, in which one satellite misses its uploads."""

from gpssteer.errors import Conflict
from gpssteer.navmsg.heard import satellite_name
from gpssteer.service.broadcast import observations, parameters, satellites
from gpssteer.service.transaction import Tx
from gpssteer.store.paging import Span
from gpssteer.wire.on_air import ObservationIn, UploadAckIn

_OVERDUE_SATELLITE = "G17"
_NAMES = [satellite_name(prn) for prn in range(1, 33)]
_DAYS_TO_HEAR_ALL = 11


def upload(tx: Tx, half: int) -> None:
    """Upload the newest parameter set to every second satellite. `half`, 0 or 1, says which half."""
    try:
        upload_id = parameters.current(tx).id
    except Conflict:  # after a user's changes, there may be no parameter set to upload
        return
    names = [name for name in _NAMES[half::2] if name != _OVERDUE_SATELLITE or _takes_uploads(tx)]
    satellites.acknowledge(tx, upload_id, UploadAckIn(satellites=names))


def _takes_uploads(tx: Tx) -> bool:
    """Return whether G17 gets uploads. It gets its first, then none until the user records a second."""
    if not satellites.listing(tx):
        return True
    return len(satellites.uploads_to(tx, _OVERDUE_SATELLITE, Span(limit=2))[0]) > 1


def listen(tx: Tx, day: int) -> None:
    """Record a frame from a few satellites each day, with the parameter set that was uploaded to each."""
    for it in satellites.listing(tx)[day % _DAYS_TO_HEAR_ALL :: _DAYS_TO_HEAR_ALL]:
        if it.upload_id and not it.retired:
            frame = parameters.lnav_frame(tx, it.upload_id, {})
            observations.post(tx, ObservationIn(satellite=it.name, lnav=" ".join(frame.lnav)))
