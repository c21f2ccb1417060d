from typing import Annotated

from fastapi import Path, Query, Response

from gpssteer.api.access import McsTx, OperatorTx, ReadTx, TheService, UsnoOrOperator
from gpssteer.api.csv_replies import Layout, laid_out_by
from gpssteer.api.parameters import Paged, RowId
from gpssteer.api.requests import new_router, on_resend, with_status
from gpssteer.formats.export import marked_columns
from gpssteer.service.alarms.occurrences import with_occurrences
from gpssteer.service.broadcast import measurements, observations, satellites
from gpssteer.service.write_path import Service
from gpssteer.wire import on_air as wire
from gpssteer.wire.alarms import Alarm
from gpssteer.wire.base import Page

router = new_router("Satellites")

_Name = Annotated[wire.Satellite, Path(description="G and the satellite's PRN.")]
_OneSatellite = Annotated[wire.Satellite | None, Query(description="Only this satellite.")]


def _with_their_ids(service: Service, alarms: list[Alarm]) -> list[Alarm]:
    """Add each alarm's id in a new transaction, since an occurrence is stored only as the write ends."""
    with service.reading() as tx:
        return with_occurrences(tx, alarms)


@router.post("/nav/uploads/{id}/ack")
def acknowledge_upload(tx: McsTx, upload_id: RowId, body: wire.UploadAckIn) -> wire.UploadAckOut:
    """Record that these satellites now carry this parameter set. It is safe to resend. Role: mcs."""
    return satellites.acknowledge(tx, upload_id, body)


@router.post("/nav/observations", status_code=201, responses=on_resend(wire.ObservationReceipt))
def post_observation(
    service: TheService, actor: UsnoOrOperator, body: wire.ObservationIn, response: Response
) -> wire.ObservationReceipt:
    """Store a frame as received, and check it at once. It never affects steering. Role: usno or operator."""
    with service.writing(actor) as tx:
        receipt = with_status(response, *observations.post(tx, body))
    return receipt.model_copy(update={"alarms": _with_their_ids(service, receipt.alarms)})


@router.get("/nav/observations")
def list_observations(
    tx: ReadTx, paging: Paged, satellite: _OneSatellite = None
) -> Page[wire.ObservationOut]:
    """List the parameter sets that were received in frames or navigation files, each with its checks."""
    return paging.page(*observations.listing(tx, paging.span, satellite))


@router.post("/nav/measurements", status_code=201, responses=on_resend(wire.MeasurementReceipt))
def post_measurement(
    service: TheService, actor: UsnoOrOperator, body: wire.MeasurementIn, response: Response
) -> wire.MeasurementReceipt:
    """Store a measured error of broadcast UTC. Role: usno or operator.

    It never affects steering, and it is safe to resend.
    """
    with service.writing(actor) as tx:
        receipt = with_status(response, *measurements.post(tx, body))
    return receipt.model_copy(update={"alarms": _with_their_ids(service, receipt.alarms)})


def _as_imported(service: Service, **_: object) -> Layout:
    return Layout(marked_columns(wire.MeasurementOut.model_fields, service.exercise), vars)


@router.get("/nav/measurements")
@laid_out_by(_as_imported)
def list_measurements(
    tx: ReadTx, paging: Paged, satellite: _OneSatellite = None
) -> Page[wire.MeasurementOut]:
    """List the newest revision of each measurement of the broadcast, by time."""
    return paging.page(*measurements.listing(tx, paging.span, satellite))


@router.get("/satellites")
def list_satellites(tx: ReadTx) -> Page[wire.SatelliteOut]:
    """List by name each satellite that has an upload or an observation, with the parameters it carries."""
    return Page(items=satellites.listing(tx))


@router.get("/satellites/{name}")
def get_satellite(tx: ReadTx, name: _Name) -> wire.SatelliteOut:
    """Return one satellite, with the UTC parameters that it carries."""
    return satellites.get(tx, name)


@router.patch("/satellites/{name}")
def change_satellite(tx: OperatorTx, name: _Name, body: wire.SatellitePatch) -> wire.SatelliteOut:
    """Retire a satellite, so that it raises no alarm, or put it back in service. Role: operator."""
    return satellites.change(tx, name, body)


@router.get("/satellites/{name}/uploads")
def list_uploads_to_satellite(tx: ReadTx, name: _Name, paging: Paged) -> Page[wire.SatelliteUploadOut]:
    """List the parameter sets that were uploaded to this satellite, and when."""
    return paging.page(*satellites.uploads_to(tx, name, paging.span))
