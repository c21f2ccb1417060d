"""The app factory."""

import gc
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, nullcontext
from functools import cache

from anyio import CapacityLimiter, Semaphore, create_task_group
from fastapi import FastAPI

from gpssteer.api import logs, problems
from gpssteer.api.access import WriteThrottle
from gpssteer.api.description import describe
from gpssteer.api.envelope import Envelope
from gpssteer.api.importing import start_import_process
from gpssteer.api.routes import all_routes
from gpssteer.api.timer import ticking
from gpssteer.service.core import Service
from gpssteer.service.polling import CurrentDirective
from gpssteer.service.settings import Settings, load_settings


def create_app(service: Service, settings: Settings) -> FastAPI:
    """The API of a service whose database `startup.prepare` has made ready."""

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        with nullcontext() if service.exercise else ticking(service, settings.timer_s):
            async with create_task_group() as background:
                if settings.warm_imports:
                    background.start_soon(start_import_process)
                yield
                background.cancel_scope.cancel()
        service.close()

    app = FastAPI(routes=all_routes(), lifespan=lifespan, docs_url=None, redoc_url=None)
    app.openapi = cache(lambda: describe(app))  # type: ignore[method-assign]
    app.state.service = service
    app.state.throttle = WriteThrottle(settings.writes_per_s)
    app.state.current = CurrentDirective(service)
    app.state.poll_threads = CapacityLimiter(2)
    app.state.writers = Semaphore(16)
    app.add_middleware(Envelope, exercise=service.exercise)
    problems.install(app)
    return app


def app_from_environment() -> FastAPI:
    """What each of Uvicorn's workers calls."""
    settings = load_settings()
    logs.configure(settings.log_level)
    app = create_app(Service(settings.database_url), settings)
    # Both for the MCS's poll: it waits for the interpreter a dozen times, and through any full collection.
    sys.setswitchinterval(0.0005)
    gc.freeze()
    return app
