"""The API's routes. Each module covers one resource, and has a `router`. See `access` for `tx`."""

from importlib import import_module
from pkgutil import iter_modules

from starlette.routing import BaseRoute


def all_routes() -> list[BaseRoute]:
    # Routes are tried in order, and the MCS's poll should not wait behind the others.
    names = sorted((module.name for module in iter_modules(__path__)), key=lambda name: name != "directives")
    return [route for name in names for route in import_module(f"{__name__}.{name}").router.routes]
