from gpssteer.api.access import Anyone, Operator, TheService
from gpssteer.api.requests import new_router
from gpssteer.service import reference
from gpssteer.wire.clocks import ReferenceIn
from gpssteer.wire.directives import ReferenceOut

router = new_router("Clocks")


@router.get("/reference")
def get_reference(service: TheService, _: Anyone) -> ReferenceOut:
    """The clock that GPS time is reckoned from, with its adopted bias and rate."""
    with service.reading() as tx:
        return reference.get(tx)


@router.put("/reference")
def put_reference(service: TheService, actor: Operator, body: ReferenceIn) -> ReferenceOut:
    """As operator: move GPS time to another clock, or to `composite`. Phase and rate both carry on."""
    with service.writing(actor) as tx:
        return reference.switch(tx, body)
