from fastapi import Request, Response
from fastapi.responses import PlainTextResponse

from gpssteer.api import metrics
from gpssteer.api.access import ReadTx, TheService
from gpssteer.api.requests import new_router
from gpssteer.errors import Unavailable
from gpssteer.service import status
from gpssteer.service.reports.cadence import late_after
from gpssteer.store.database import takes_writes
from gpssteer.wire.status import Health

router = new_router("Service", prefix="")


def _timer_fault(request: Request) -> str | None:
    timer = request.app.state.timer  # an exercise has none
    return timer.fault() if timer else None


@router.get("/healthz")
async def is_alive() -> Health:
    """Answer 200 while the process runs. This needs no token and no database."""
    return Health()


@router.get("/readyz")
def is_ready(service: TheService, request: Request) -> Health:
    """Answer 200 while the timer runs and the database has this release's schema. This needs no token."""
    if fault := _timer_fault(request):
        raise Unavailable(
            f"the timer {fault}, so directives and UTC parameters are not renewed; "
            "keep the log, and restart this server"
        )
    with service.reading():
        return Health()


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(tx: ReadTx, request: Request) -> Response:
    """Return the Prometheus metrics."""
    text = metrics.rendered(
        status.get(tx),
        tx.policy,
        writable=takes_writes(tx.db),
        timer_failed=bool(_timer_fault(request)),
        late_after_s=late_after(tx).total_seconds(),
    )
    return Response(text, media_type=metrics.MEDIA_TYPE)
