from gpssteer.api.access import Anyone, TheService
from gpssteer.api.requests import new_router
from gpssteer.service import broadcast
from gpssteer.wire.broadcast import UtcValues

router = new_router("Navigation message")


@router.get("/nav/utc")
def get_utc_parameters(service: TheService, _: Anyone) -> UtcValues:
    """The UTC parameters to upload."""
    with service.reading() as tx:
        return broadcast.current(tx)
