"""The parts of the policy that a law or the composite clock reads. `steering.policy.Policy` joins them."""

from typing import Any

from pydantic import Field


class Setting:
    """A pydantic `Field` in two parts, so that its default and range stand beside its name."""

    def __init__(self, **default_and_range: Any) -> None:
        self._arguments = default_and_range

    def described(self, description: str) -> Any:
        return Field(description=description, **self._arguments)
