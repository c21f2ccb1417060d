"""All that the composite remembers between two epochs. Its size depends on the clocks, not on the history."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpssteer.errors import NotFound, TooLarge

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Ids = NDArray[np.intp]
Clocks = NDArray[Any]  # of CLOCK

MAX_CLOCKS = 5000  # ever named; ids are stored in 16 bits
FILTERS = 7
_EACH_FILTER = ("<f8", (FILTERS,))

# Stored as it stands: a change here needs a new _LAYOUT, and `from_bytes` must go on reading the old one.
_LAYOUT = 1
CLOCK = np.dtype(
    [
        ("readings", "<i8"),
        ("first_gps_s", "<f8"),
        ("last_gps_s", "<f8"),
        ("phase_ns", "<f8"),  # clock − composite at the last reading
        ("weight", "<f8"),  # at the last epoch
        ("last_interval_days", "<f8"),
        ("last_rate_ns_per_day", "<f8"),  # as measured over that interval
        ("last_miss_ns", "<f8"),
        ("usual_interval_days", "<f8"),
        # The model: see models.py.
        ("intervals", "<i8"),  # learnt from, since the model last started afresh
        ("rate_ns_per_day", *_EACH_FILTER),
        ("drift_ns_per_day2", *_EACH_FILTER),
        ("p_rate", *_EACH_FILTER),
        ("p_cross", *_EACH_FILTER),
        ("p_drift", *_EACH_FILTER),
        ("misfit", *_EACH_FILTER),
        ("vagueness", *_EACH_FILTER),
        ("share", *_EACH_FILTER),
        ("rate_moved_ns_per_day", "<f8"),  # by learning, lately
        # The noise: see noise.py.
        ("samples", "<f8"),
        ("variance_ns2_per_day", "<f8"),
        ("trend", "<f8"),
        ("trend_variance", "<f8"),
        ("calm", "<i8"),
        # The standing.
        ("probation_left", "<i8"),
        ("jumps", "<i4"),  # in a row, up to its last reading
        ("regular", "?"),  # its last two readings were at consecutive epochs
        ("missing", "?"),
        ("excluded", "?"),
        ("padding", "u1"),
    ]
)


@dataclass(frozen=True, slots=True, eq=False)
class State:
    """A clock's id is its place in `names` and `clocks`, and never changes."""

    names: tuple[str, ...] = ()
    clocks: Clocks = field(default_factory=lambda: np.zeros(0, CLOCK))
    gps_s: float = -1.0  # of the last epoch
    interval_days: float = 0.0  # between the last two

    def id_of(self, name: str) -> int:
        if name not in self.names:
            raise NotFound(
                f"no clock named {name[:70]!r} has been read; GET /v1/clocks lists them", field="clock"
            )
        return self.names.index(name)

    def with_names(self, names: Iterable[str]) -> tuple["State", Ids]:
        """A copy that has room for these clocks, and their ids."""
        ids = {name: id for id, name in enumerate(self.names)}
        found = [ids.setdefault(name, len(ids)) for name in names]
        if len(ids) > MAX_CLOCKS:
            raise TooLarge(
                f"the ensemble would know more than {MAX_CLOCKS} clocks; keep to the names that it has",
                field="readings",
            )
        # As bytes, because NumPy copies a record array one field at a time.
        room = bytearray(self.clocks.data) + bytes(CLOCK.itemsize * (len(ids) - len(self.names)))
        return State(tuple(ids), np.frombuffer(room, CLOCK), self.gps_s, self.interval_days), np.array(
            found, np.intp
        )

    def to_bytes(self) -> bytes:
        head = {
            "layout": _LAYOUT,
            "names": self.names,
            "gps_s": self.gps_s,
            "interval_days": self.interval_days,
        }
        return json.dumps(head).encode() + b"\n" + self.clocks.tobytes()

    @staticmethod
    def from_bytes(data: bytes) -> "State":
        line, _, body = data.partition(b"\n")
        head = json.loads(line)
        return State(tuple(head["names"]), np.frombuffer(body, CLOCK), head["gps_s"], head["interval_days"])
