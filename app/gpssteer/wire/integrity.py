"""How wrong the estimate can be, in the status and in `advise`."""

from pydantic import Field

from gpssteer.wire.base import Reply


class Integrity(Reply):
    bound_ns: float | None = Field(
        default=None,
        description="The most that offset_ns can be out, in ns, if any one input is wrong: a1, a source that "
        "has a backup, an announced step or the ledger.",
        examples=[48.0],
    )
