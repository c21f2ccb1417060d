from gpssteer.api.access import OperatorTx, ReadTx
from gpssteer.api.parameters import Paged
from gpssteer.api.requests import new_router
from gpssteer.service import policy
from gpssteer.wire.base import Page
from gpssteer.wire.policy import PolicyOut, PolicyPatch

router = new_router("Policy")


@router.get("/policy")
def get_policy(tx: ReadTx) -> PolicyOut:
    """Return the policy in force."""
    return policy.get(tx)


@router.patch("/policy")
def change_policy(tx: OperatorTx, body: PolicyPatch) -> PolicyOut:
    """Change settings. This makes a new version, and the cycle runs on it at once. Role: operator."""
    return policy.change(tx, body)


@router.get("/policy/versions")
def list_policy_versions(tx: ReadTx, paging: Paged) -> Page[PolicyOut]:
    """List every version of the policy."""
    return paging.page(*policy.listing(tx, paging.span))
