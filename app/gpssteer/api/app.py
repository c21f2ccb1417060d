"""Build the FastAPI application from its routes, middleware and timer."""

import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from functools import cache

from anyio import CapacityLimiter, Semaphore, create_task_group
from fastapi import FastAPI
from starlette.middleware.cors import CORSMiddleware

from gpssteer.api import logs, problems
from gpssteer.api.access import WriteThrottle
from gpssteer.api.addressing import Addressing
from gpssteer.api.description import describe
from gpssteer.api.envelope import Envelope
from gpssteer.api.headers import MEANINGS, Gzip
from gpssteer.api.importing import start_import_process
from gpssteer.api.routes import all_routes
from gpssteer.api.timer import ticking
from gpssteer.api.waiting import WaitingRequests
from gpssteer.service.cached_replies import CurrentDirective
from gpssteer.service.settings import Settings, load_settings
from gpssteer.service.write_path import Service


def create_app(service: Service, settings: Settings, *, demo: bool = False) -> FastAPI:
    """Build the API of a service. `startup.prepare` must have made its database ready."""

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        timer = nullcontext() if service.exercise else ticking(service, settings.timer_s)
        with timer as app.state.timer, app.state.waiting.ending_at_shutdown():
            async with create_task_group() as background:
                if settings.warm_imports:
                    background.start_soon(start_import_process)
                yield
                background.cancel_scope.cancel()
        service.close()

    app = FastAPI(
        routes=all_routes(), lifespan=lifespan, docs_url=None, redoc_url=None, redirect_slashes=False
    )
    app.openapi = cache(lambda: describe(app, settings.root_path))  # type: ignore[method-assign]
    app.state.service = service
    app.state.timer = None
    app.state.throttle = WriteThrottle(settings.writes_per_s)
    app.state.current = CurrentDirective(service)
    app.state.waiting = WaitingRequests(service)
    app.state.poll_threads = CapacityLimiter(2)
    app.state.writers = Semaphore(16)
    app.state.body_bytes = {}  # the size of each large body in memory, by the id of its request
    app.add_middleware(Addressing, root_path=settings.root_path)
    app.add_middleware(Gzip)
    app.add_middleware(Envelope, exercise=service.exercise, demo=demo)
    if settings.cors_origins:
        # Outermost, so that the page can read a 500 too. Tokens come in a header, so no cookie is allowed.
        app.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["*"],
            allow_headers=["*"],
            expose_headers=list(MEANINGS),
        )
    problems.install(app)
    return app


def app_from_environment() -> FastAPI:
    """Build the API from the GPSSTEER_* variables. Each of Uvicorn's workers calls this."""
    settings = load_settings()
    logs.configure(settings.log_level)
    app = create_app(Service(settings.database_url, pool_size=settings.database_pool_size), settings)
    # These keep the MCS's poll fast: it waits for the GIL a dozen times, and for any full garbage collection.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    gc.set_threshold(700)  # Python 3.11's default: many short pauses rather than a few long ones
    return app
