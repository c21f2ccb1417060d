"""The policy's request and reply. Both are generated from `Policy`, so each setting is written once."""

from copy import copy
from datetime import datetime
from inspect import get_annotations
from typing import TYPE_CHECKING, Any

from pydantic import ConfigDict, Field, create_model

from gpssteer.steering.policy import PRESETS, Policy
from gpssteer.wire.base import Body, Reply, optional, without_defaults
from gpssteer.wire.faults import validated

_DESCRIBED: dict[str, Any] = {"examples": [{"law": "optimal"}], "x-presets": PRESETS}


class _Patch(Body):
    model_config = ConfigDict(json_schema_extra=without_defaults(_DESCRIBED))

    def applied_to(self, policy: Policy) -> Policy:
        return validated(Policy, policy.model_dump() | self.model_dump(exclude_unset=True))


class _Version(Reply):
    model_config = ConfigDict(extra="allow")  # a later server's settings stay visible

    version: int = Field(description="The version, from 1. Each change makes a new one.")
    changed_at: datetime = Field(description="When it came into force.")
    changed_by: str = Field(description="Who made the change.")


if TYPE_CHECKING:

    class PolicyPatch(_Patch):
        pass

    class PolicyOut(_Version, Policy):
        pass

else:
    # Pydantic lists inherited settings first, but a reader wants the law and the source there.
    _fields = {
        name: Policy.model_fields[name]
        for part in Policy.__mro__
        for name in get_annotations(part)
        if name in Policy.model_fields
    }
    _ranged: dict[str, Any] = {name: (it.annotation, copy(it)) for name, it in _fields.items()}
    _plain: dict[str, Any] = {
        name: (it.annotation, Field(default=it.default, description=it.description))
        for name, it in _fields.items()
    }
    PolicyPatch = create_model(
        "PolicyPatch",
        __base__=_Patch,
        __doc__="Settings to change. Those left out stay as they are.",
        **_ranged,
    )
    PolicyOut = create_model("PolicyOut", __base__=_Version, __doc__="One version of the policy.", **_plain)


class ChangedPolicy(PolicyOut):
    """The policy after a change. A dry run gives the new settings, with the version that is in force."""

    warnings: list[str] = optional("What looks wrong with the change.", default=[])
