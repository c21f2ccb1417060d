"""How wrong the estimate can be, in the status and in `advise`."""

from gpssteer.wire.base import Reply


class Integrity(Reply):
    pass
