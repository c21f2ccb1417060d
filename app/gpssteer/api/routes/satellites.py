from typing import Annotated

from fastapi import Path, Query, Response

from gpssteer.api.access import Anyone, Mcs, Operator, TheService, writer
from gpssteer.api.parameters import Paged, RowId
from gpssteer.api.requests import new_router
from gpssteer.service.alarms.occurrences import with_spells
from gpssteer.service.broadcast import measurements, observations, satellites
from gpssteer.service.transaction import Actor
from gpssteer.service.write_path import Service
from gpssteer.wire.alarms import Alarm
from gpssteer.wire.base import Page
from gpssteer.wire.on_air import (
    MeasurementIn,
    MeasurementOut,
    MeasurementReceipt,
    ObservationIn,
    ObservationOut,
    ObservationReceipt,
    Satellite,
    SatelliteOut,
    SatellitePatch,
    SatelliteUploadOut,
    UploadAckIn,
    UploadAckOut,
)

router = new_router("Satellites")

_Listener = Annotated[Actor, writer("usno", "operator")]
_Name = Annotated[Satellite, Path(description="G and its PRN.")]
_OneSatellite = Annotated[Satellite | None, Query(description="Only this satellite's.")]


def _with_their_ids(service: Service, alarms: list[Alarm]) -> list[Alarm]:
    """A spell is stored only as its write ends."""
    with service.reading() as tx:
        return with_spells(tx, alarms)


@router.post("/nav/uploads/{id}/ack")
def acknowledge_upload(service: TheService, actor: Mcs, upload_id: RowId, body: UploadAckIn) -> UploadAckOut:
    """As mcs: record that these satellites now carry this set. Safe to send again."""
    with service.writing(actor) as tx:
        return satellites.acknowledge(tx, upload_id, body)


@router.post(
    "/nav/observations",
    status_code=201,
    responses={200: {"model": ObservationReceipt, "description": "A resend."}},
)
def post_observation(
    service: TheService, actor: _Listener, body: ObservationIn, response: Response
) -> ObservationReceipt:
    """As usno or operator: a frame as it was received. It is judged at once, and never steers."""
    with service.writing(actor) as tx:
        receipt, is_new = observations.post(tx, body)
    response.status_code = 201 if is_new else 200
    return receipt.model_copy(update={"alarms": _with_their_ids(service, receipt.alarms)})


@router.get("/nav/observations")
def list_observations(
    service: TheService, _: Anyone, paging: Paged, satellite: _OneSatellite = None
) -> Page[ObservationOut]:
    """Every set that was heard, in a frame or a navigation file, with the verdict on it."""
    with service.reading() as tx:
        return paging.page(*observations.listing(tx, paging.span, satellite))


@router.post(
    "/nav/measurements",
    status_code=201,
    responses={200: {"model": MeasurementReceipt, "description": "A resend."}},
)
def post_measurement(
    service: TheService, actor: _Listener, body: MeasurementIn, response: Response
) -> MeasurementReceipt:
    """As usno or operator: the error of UTC as it was received. It never steers. Safe to send again."""
    with service.writing(actor) as tx:
        receipt, is_new = measurements.post(tx, body)
    response.status_code = 201 if is_new else 200
    return receipt.model_copy(update={"alarms": _with_their_ids(service, receipt.alarms)})


@router.get("/nav/measurements")
def list_measurements(
    service: TheService, _: Anyone, paging: Paged, satellite: _OneSatellite = None
) -> Page[MeasurementOut]:
    """The newest revision of each measurement of the broadcast, by time."""
    with service.reading() as tx:
        return paging.page(*measurements.listing(tx, paging.span, satellite))


@router.get("/satellites")
def list_satellites(service: TheService, _: Anyone) -> Page[SatelliteOut]:
    """Each satellite that has had an upload or has been heard, by name, with the set that it carries."""
    with service.reading() as tx:
        return Page(items=satellites.listing(tx))


@router.get("/satellites/{name}")
def get_satellite(service: TheService, _: Anyone, name: _Name) -> SatelliteOut:
    """One satellite, with the set that it carries."""
    with service.reading() as tx:
        return satellites.get(tx, name)


@router.patch("/satellites/{name}")
def change_satellite(service: TheService, actor: Operator, name: _Name, body: SatellitePatch) -> SatelliteOut:
    """As operator: retire a satellite, so that it raises no alarm, or put it back in service."""
    with service.writing(actor) as tx:
        return satellites.change(tx, name, body)


@router.get("/satellites/{name}/uploads")
def list_uploads_to_satellite(
    service: TheService, _: Anyone, name: _Name, paging: Paged
) -> Page[SatelliteUploadOut]:
    """Which sets it took, and when."""
    with service.reading() as tx:
        return paging.page(*satellites.uploads_to(tx, name, paging.span))
