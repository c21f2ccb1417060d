from gpssteer.api.access import Anyone, TheService
from gpssteer.api.requests import new_router
from gpssteer.service import reference
from gpssteer.wire.directives import ReferenceOut

router = new_router("Clocks")


@router.get("/reference")
def get_reference(service: TheService, _: Anyone) -> ReferenceOut:
    """The clock that GPS time is reckoned from, with its adopted bias and rate."""
    with service.reading() as tx:
        return reference.get(tx)
