from gpssteer.api.access import Anyone, Operator, TheService
from gpssteer.api.parameters import Paged
from gpssteer.api.requests import new_router
from gpssteer.service import policy
from gpssteer.wire.base import Page
from gpssteer.wire.policy import PolicyOut, PolicyPatch

router = new_router("Policy")


@router.get("/policy")
def get_policy(service: TheService, _: Anyone) -> PolicyOut:
    """Return the policy in force."""
    with service.reading() as tx:
        return policy.get(tx)


@router.patch("/policy")
def change_policy(service: TheService, actor: Operator, body: PolicyPatch) -> PolicyOut:
    """Change settings. This makes a new version, and the cycle runs on it at once. Role: operator."""
    with service.writing(actor) as tx:
        return policy.change(tx, body)


@router.get("/policy/versions")
def list_policy_versions(service: TheService, _: Anyone, paging: Paged) -> Page[PolicyOut]:
    """List every version of the policy."""
    with service.reading() as tx:
        return paging.page(*policy.listing(tx, paging.span))
