"""The base classes and field types that all requests and replies share."""

import re
from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from gpssteer.errors import InvalidInput
from gpssteer.steering.policy import SOURCE_PATTERN
from gpssteer.timekeeping.instants import in_gps_era, range_end, range_start

Role = Literal["usno", "mcs", "operator", "viewer"]
Item = TypeVar("Item")
MAX_WAIT_S = 60  # the largest `wait` of a request

_RFC_3339 = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?(?P<zone>Z|[+-]\d\d:?\d\d)?", re.ASCII)
_EXAMPLE = "2026-07-29T00:00:00Z"
# The day before the README's rehearsal starts, so that a request's example is never refused as in the future.
EXAMPLE_TIME = "2026-01-01T00:00:00Z"


def zoned(value: object) -> datetime:
    """Parse a time that has a zone. Pydantic's own parser would take an MJD for seconds since 1970."""
    if isinstance(value, str) and _RFC_3339.fullmatch(value.upper()):
        if value[10:19].endswith(":59:60"):
            raise ValueError("a time inside a leap second cannot be stored; give the second before or after")
        value = datetime.fromisoformat(value.upper())
    if not isinstance(value, datetime):
        raise ValueError(f"not an RFC 3339 time; write it like {_EXAMPLE}")
    if value.tzinfo is None:
        raise ValueError(f"the time has no zone; end it with Z for UTC, like {_EXAMPLE}")
    try:
        return in_gps_era(value)
    except InvalidInput as error:
        raise ValueError(str(error)) from None


def _read_by(parse: Callable[[str, Callable[[str], datetime]], datetime]) -> BeforeValidator:
    def read(value: object) -> datetime:
        try:
            return zoned(value) if isinstance(value, datetime) else parse(str(value), zoned)
        except InvalidInput as error:
            raise ValueError(str(error)) from None

    return BeforeValidator(read)


def _checked_reason(text: str) -> str:
    if "\x00" in text:
        raise ValueError("the text holds a NUL character; take it out")
    if not text.strip():
        raise ValueError("the text is blank; say why, for whoever reads the audit trail")
    return text.strip()


Time = Annotated[datetime, BeforeValidator(zoned), Field(examples=[EXAMPLE_TIME])]
RANGE_FORMS = "Give a time, a date for that whole UTC day, an MJD, or Unix milliseconds."
RangeStart = Annotated[datetime, _read_by(range_start)]
RangeEnd = Annotated[datetime, _read_by(range_end)]
Reason = Annotated[
    str,
    Field(min_length=1, max_length=1000, description="Why, for the audit trail.", examples=["A trial"]),
    AfterValidator(_checked_reason),
]
Source = Annotated[str, Field(pattern=SOURCE_PATTERN)]


def optional(description: str, *, default: Any = None, **rules: Any) -> Any:
    """Declare a field that may be left out. `rules` go to Pydantic's `Field`."""
    return Field(default=default, description=description, **rules)


class Body(BaseModel):
    """The base of requests. A misspelt field, `true` for a number, or NaN is refused, never guessed at."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)


class Reply(BaseModel):
    """The base of replies. Unknown fields are ignored, so that a client works with a later server."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)


class Page(Reply, Generic[Item]):
    items: list[Item] = Field(description="The items of this page, oldest first.")
    next: str | None = optional("The path of the next page; null on the last.")


class FieldProblem(Reply):
    field: str = Field(description="The field or option at fault.")
    message: str = Field(description="The cause and the cure.")


class Problem(Reply):
    """An RFC 9457 problem document."""

    type: str = optional("Always `about:blank`: the status says what kind it is.", default="about:blank")
    title: str = Field(examples=["Unprocessable Content"], description="The name of the status.")
    status: int = Field(examples=[422], description="The HTTP status.")
    detail: str = Field(
        description="The cause and the cure.",
        examples=[f"epoch: the time has no zone; end it with Z for UTC, like {_EXAMPLE}"],
    )
    field: str | None = optional("The field at fault, if there is one.")
    line: int | None = optional("The line of the file at fault, if there is one.")
    errors: list[FieldProblem] = optional("Each fault of a request that is not valid.", default=[])


def with_examples(*examples: dict[str, Any]) -> ConfigDict:
    return ConfigDict(json_schema_extra={"examples": [*examples]})


def without_defaults(extra: dict[str, Any]) -> Callable[[dict[str, Any]], None]:
    """Return a `json_schema_extra` that hides the defaults of a body that is a partial update.

    A generated client sends every default, and so would reset the fields that its caller left out.
    """

    def describe(schema: dict[str, Any]) -> None:
        schema |= extra
        for field in schema["properties"].values():
            field.pop("default", None)

    return describe
