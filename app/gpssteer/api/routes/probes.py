from fastapi import Response
from fastapi.responses import PlainTextResponse

from gpssteer.api import metrics
from gpssteer.api.access import Anyone, TheService
from gpssteer.api.requests import new_router
from gpssteer.service import status
from gpssteer.wire.status import Health

router = new_router("Service", prefix="")


@router.get("/healthz")
async def is_alive() -> Health:
    """200 while the process runs. It needs no token and no database."""
    return Health()


@router.get("/readyz")
def is_ready(service: TheService) -> Health:
    """200 while the database answers and has this release's schema; else 503. It needs no token."""
    with service.reading():
        return Health()


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(service: TheService, _: Anyone) -> Response:
    """Prometheus metrics."""
    with service.reading() as tx:
        present = status.get(tx)
    return Response(metrics.rendered(present), media_type=metrics.MEDIA_TYPE)
