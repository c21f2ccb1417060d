"""All that the composite remembers between two epochs. Its size depends on the clocks, not on the history."""

import json
import struct
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpssteer.ensemble.readings import MAX_CLOCKS
from gpssteer.errors import NotFound, TooLarge
from gpssteer.timekeeping.instants import SECONDS_PER_DAY

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Ids = NDArray[np.intp]
Clocks = NDArray[Any]  # of CLOCK

FILTERS = 7
_EACH_FILTER = ("<f8", (FILTERS,))

# Stored as it stands. A change needs a new _LAYOUT, and `from_bytes` must go on reading the old ones.
_FIRST_LAYOUT = np.dtype(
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
CLOCK = np.dtype(
    [
        *_FIRST_LAYOUT.descr,
        # Over days: see long_term.py.
        ("long_weight", "<f8"),  # at the last epoch
        ("long_days", "<f8"),  # of record
        ("long_rate_ns_per_day", "<f8"),
        ("long_drift_ns_per_day2", "<f8"),
        ("long_p_rate", "<f8"),
        ("long_p_cross", "<f8"),
        ("long_p_drift", "<f8"),
        ("long_gained_ns", "<f8"),  # by the long-term scale on the composite, since its last reading
        ("long_surprise", "<f8"),
        ("long_variance_ns2_per_day", "<f8"),
        # While it is in doubt: see doubt.py.
        ("course_gps_s", "<f8"),  # of the last good reading
        ("course_rate_ns_per_day", "<f8"),  # at the last reading
        ("course_drift_ns_per_day2", "<f8"),
        ("course_rate_variance", "<f8"),
        ("course_variance_ns2_per_day", "<f8"),
        ("departure_ns", "<f8"),  # clock − course at the last reading
        ("run_gps_s", "<f8"),
        ("run_departure_ns", "<f8"),  # at the run's first reading
        ("run_readings", "<i4"),
        ("doubt_readings", "<i4"),  # 0 if it is not in doubt
        ("witnessed", "?"),
        ("relearnt", "?"),  # its model has started afresh
        ("misled", "?"),  # on readings that did not keep to a line
        # See anchors.py.
        ("named_anchor", "?"),
        ("anchoring", "?"),  # at the last epoch
        ("more_padding", "u1", (3,)),
    ]
)
_LAYOUT = 2


@dataclass(frozen=True, slots=True, eq=False)
class State:
    """A clock's id is its place in `names` and `clocks`, and never changes."""

    names: tuple[str, ...] = ()
    clocks: Clocks = field(default_factory=lambda: np.zeros(0, CLOCK))
    gps_s: float = -1.0  # of the last epoch
    interval_days: float = 0.0  # between the last two
    lag_ns_per_day: float = 0.0  # the long-term scale's rate − the composite's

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
                f"a database holds up to {MAX_CLOCKS:,} distinct clocks, and these readings would make it "
                f"{len(ids):,}; give each clock the same name at every epoch",
                field="readings",
            )
        # As bytes, because NumPy copies a record array one field at a time.
        room = bytearray(self.clocks.data) + bytes(CLOCK.itemsize * (len(ids) - len(self.names)))
        return replace(self, names=tuple(ids), clocks=np.frombuffer(room, CLOCK)), np.array(found, np.intp)

    def to_bytes(self) -> bytes:
        head = {
            "layout": _LAYOUT,
            "names": self.names,
            "gps_s": self.gps_s,
            "interval_days": self.interval_days,
            "lag_ns_per_day": struct.pack("<d", self.lag_ns_per_day).hex(),
        }
        return json.dumps(head).encode() + b"\n" + self.clocks.tobytes()

    @staticmethod
    def from_bytes(data: bytes) -> "State":
        line, _, body = data.partition(b"\n")
        head = json.loads(line)
        if head["layout"] == 1:
            clocks, lag = _from_first_layout(body), 0.0
        else:
            clocks, lag = (
                np.frombuffer(body, CLOCK),
                struct.unpack("<d", bytes.fromhex(head["lag_ns_per_day"]))[0],
            )
        return State(tuple(head["names"]), clocks, head["gps_s"], head["interval_days"], lag)


def _from_first_layout(body: bytes) -> Clocks:
    old = np.frombuffer(body, _FIRST_LAYOUT)
    clocks = np.zeros(len(old), CLOCK)
    for name in _FIRST_LAYOUT.names or ():
        clocks[name] = old[name]
    # Then one weight served both ends, and every member had a say in the drift.
    clocks["long_weight"], clocks["anchoring"] = old["weight"], old["weight"] > 0
    # A clock that missed at its last reading is in doubt. Its model has not learnt from that reading.
    missed = (old["jumps"] == 1) & (old["samples"] > 0)
    interval_s = old["last_interval_days"] * SECONDS_PER_DAY
    clocks["doubt_readings"] = clocks["run_readings"] = clocks["witnessed"] = missed
    clocks["course_gps_s"], clocks["run_gps_s"] = old["last_gps_s"] - interval_s, old["last_gps_s"]
    clocks["departure_ns"] = clocks["run_departure_ns"] = old["last_miss_ns"]
    for name in ("rate_ns_per_day", "drift_ns_per_day2"):
        clocks[f"course_{name}"] = (old["share"] * old[name]).sum(axis=1)
    clocks["course_variance_ns2_per_day"] = old["variance_ns2_per_day"]
    clocks["course_rate_variance"] = old["variance_ns2_per_day"] * (old["share"] * old["p_rate"]).sum(axis=1)
    return clocks
