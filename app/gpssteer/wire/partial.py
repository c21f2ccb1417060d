"""The schema of a body in which whatever is left out stays as it is."""

from collections.abc import Callable
from typing import Any


def without_defaults(extra: dict[str, Any]) -> Callable[[dict[str, Any]], None]:
    """For `json_schema_extra`. A generated client sends every default, and would reset all the rest."""

    def describe(schema: dict[str, Any]) -> None:
        schema |= extra
        for field in schema["properties"].values():
            field.pop("default", None)

    return describe
