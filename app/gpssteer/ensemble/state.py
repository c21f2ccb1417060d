"""The state that the composite keeps between epochs. It grows with the number of clocks, not with time."""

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
Clocks = NDArray[Any]  # a record array whose dtype is CLOCK

FILTERS = 7
_EACH_FILTER = ("<f8", (FILTERS,))

# These records are stored byte for byte. A change needs a new _LAYOUT, and `from_bytes` must still read the
# old layouts.
_FIRST_LAYOUT = np.dtype(
    [
        ("readings", "<i8"),
        ("first_gps_s", "<f8"),
        ("last_gps_s", "<f8"),
        ("phase_ns", "<f8"),  # clock − composite at the last reading
        ("weight", "<f8"),  # at the last epoch
        ("last_interval_days", "<f8"),
        ("last_rate_ns_per_day", "<f8"),  # as measured over that interval
        ("last_miss_ns", "<f8"),  # the prediction error at the last reading
        ("usual_interval_days", "<f8"),
        # The model: see models.py.
        ("intervals", "<i8"),  # how many the model has learnt from since it last restarted
        ("rate_ns_per_day", *_EACH_FILTER),
        ("drift_ns_per_day2", *_EACH_FILTER),
        ("p_rate", *_EACH_FILTER),
        ("p_cross", *_EACH_FILTER),  # the covariance of rate and drift
        ("p_drift", *_EACH_FILTER),
        ("misfit", *_EACH_FILTER),  # the running mean of innovation² ÷ its variance
        ("vagueness", *_EACH_FILTER),  # the running mean of the logarithm of that variance
        ("share", *_EACH_FILTER),  # each filter's weight in the blend
        ("rate_moved_ns_per_day", "<f8"),  # how far the recent updates have moved the rate
        # The noise: see noise.py.
        ("samples", "<f8"),
        ("variance_ns2_per_day", "<f8"),
        ("trend", "<f8"),
        ("trend_variance", "<f8"),
        ("calm", "<i8"),  # consecutive readings that were far quieter than the variance
        # The status: see status.py.
        ("probation_left", "<i8"),
        ("jumps", "<i4"),  # consecutive jumps, up to its last reading
        ("regular", "?"),  # its last two readings were at consecutive epochs
        ("missing", "?"),
        ("excluded", "?"),
        ("padding", "u1"),
    ]
)
CLOCK = np.dtype(
    [
        *_FIRST_LAYOUT.descr,
        # The long-term filter: see long_term.py.
        ("long_weight", "<f8"),  # at the last epoch
        ("long_days", "<f8"),  # the length of its record
        ("long_rate_ns_per_day", "<f8"),
        ("long_drift_ns_per_day2", "<f8"),
        ("long_p_rate", "<f8"),
        ("long_p_cross", "<f8"),
        ("long_p_drift", "<f8"),
        ("long_gained_ns", "<f8"),  # the change in long-term scale − composite since its last reading
        ("long_surprise", "<f8"),  # the running mean of the normalised innovations
        ("long_variance_ns2_per_day", "<f8"),
        # The last good model (the course) of a clock in doubt: see doubt.py.
        ("course_gps_s", "<f8"),  # the time of the last good reading
        ("course_rate_ns_per_day", "<f8"),  # at the last reading
        ("course_drift_ns_per_day2", "<f8"),
        ("course_rate_variance", "<f8"),
        ("course_variance_ns2_per_day", "<f8"),
        ("departure_ns", "<f8"),  # clock − course at the last reading
        ("run_gps_s", "<f8"),
        ("run_departure_ns", "<f8"),  # at the run's first reading
        ("run_readings", "<i4"),
        ("doubt_readings", "<i4"),  # 0 if it is not in doubt
        ("witnessed", "?"),  # two or more other clocks saw the fault
        ("relearnt", "?"),  # its model has restarted during the doubt
        ("misled", "?"),  # that restart used readings that did not stay on a line
        # The drift anchors: see rate_and_drift.py.
        ("named_anchor", "?"),
        ("anchoring", "?"),  # it was an anchor at the last epoch
        ("more_padding", "u1", (3,)),
    ]
)
_LAYOUT = 2


@dataclass(frozen=True, slots=True, eq=False)
class State:
    """The composite after an epoch. A clock's id is its index in `names` and `clocks`, and never changes."""

    names: tuple[str, ...] = ()
    clocks: Clocks = field(default_factory=lambda: np.zeros(0, CLOCK))
    gps_s: float = -1.0  # the time of the last epoch
    interval_days: float = 0.0  # between the last two epochs
    lag_ns_per_day: float = 0.0  # the long-term scale's rate − the composite's

    def id_of(self, name: str) -> int:
        if name not in self.names:
            raise NotFound(
                f"no clock named {name[:70]!r} has been read; GET /v1/clocks lists them", field="clock"
            )
        return self.names.index(name)

    def with_names(self, names: Iterable[str]) -> tuple["State", Ids]:
        """Return a writable copy with a row for each of these clocks, and their ids."""
        ids = {name: id for id, name in enumerate(self.names)}
        found = [ids.setdefault(name, len(ids)) for name in names]
        if len(ids) > MAX_CLOCKS:
            raise TooLarge(
                f"a database holds up to {MAX_CLOCKS:,} distinct clocks, and these readings would make it "
                f"{len(ids):,}; give each clock the same name at every epoch",
                field="readings",
            )
        # Copy as bytes, because NumPy copies a record array one field at a time.
        rows = bytearray(self.clocks.data) + bytes(CLOCK.itemsize * (len(ids) - len(self.names)))
        return replace(self, names=tuple(ids), clocks=np.frombuffer(rows, CLOCK)), np.array(found, np.intp)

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
            clocks = np.frombuffer(body, CLOCK)
            (lag,) = struct.unpack("<d", bytes.fromhex(head["lag_ns_per_day"]))
        return State(tuple(head["names"]), clocks, head["gps_s"], head["interval_days"], lag)


def _from_first_layout(body: bytes) -> Clocks:
    old = np.frombuffer(body, _FIRST_LAYOUT)
    clocks = np.zeros(len(old), CLOCK)
    clocks[list(_FIRST_LAYOUT.names or ())] = old
    # In layout 1 a clock had one weight for both phase and rate, and every weighted clock was an anchor.
    clocks["long_weight"], clocks["anchoring"] = old["weight"], old["weight"] > 0
    # A clock that jumped at its last reading is in doubt. Its model has not learnt from that reading.
    jumped = (old["jumps"] == 1) & (old["samples"] > 0)
    interval_s = old["last_interval_days"] * SECONDS_PER_DAY
    clocks["doubt_readings"] = clocks["run_readings"] = clocks["witnessed"] = jumped
    clocks["course_gps_s"], clocks["run_gps_s"] = old["last_gps_s"] - interval_s, old["last_gps_s"]
    clocks["departure_ns"] = clocks["run_departure_ns"] = old["last_miss_ns"]
    for name in ("rate_ns_per_day", "drift_ns_per_day2"):
        clocks[f"course_{name}"] = (old["share"] * old[name]).sum(axis=1)
    clocks["course_variance_ns2_per_day"] = old["variance_ns2_per_day"]
    clocks["course_rate_variance"] = old["variance_ns2_per_day"] * (old["share"] * old["p_rate"]).sum(axis=1)
    return clocks
