from typing import Annotated

from fastapi import Query

from gpssteer.api.access import OperatorTx, ReadTx
from gpssteer.api.parameters import DryRun, Paged
from gpssteer.api.requests import new_router
from gpssteer.service import policy
from gpssteer.wire.base import Page
from gpssteer.wire.policy import ChangedPolicy, PolicyOut, PolicyPatch

router = new_router("Policy")
_IfVersion = Annotated[int | None, Query(description="The version that you saw. If it is not in force: 409.")]


@router.get("/policy")
def get_policy(tx: ReadTx) -> PolicyOut:
    """Return the policy in force."""
    return policy.get(tx)


@router.patch("/policy")
def change_policy(
    tx: OperatorTx, body: PolicyPatch, dry_run: DryRun = False, if_version: _IfVersion = None
) -> ChangedPolicy:
    """Change settings. This makes a new version, and the cycle runs on it at once. Role: operator."""
    return policy.change(tx, body, if_version=if_version, dry_run=dry_run)


@router.get("/policy/versions")
def list_policy_versions(tx: ReadTx, paging: Paged) -> Page[PolicyOut]:
    """List every version of the policy."""
    return paging.page(*policy.listing(tx, paging.span))
