"""Something that an operator should look at."""

from typing import Literal

from pydantic import Field

from gpssteer.wire.base import Reply


class Alarm(Reply):
    code: str = Field(examples=["stale_reports"])
    severity: Literal["warning", "critical"]
    message: str = Field(description="What is wrong.")
    cure: str = Field(description="What to do.")
