"""The sizes of known steps that were announced with none."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime

from gpssteer.steering import tuning
from gpssteer.steering.estimator.doubt import Doubt
from gpssteer.steering.known_steps.correction import Passed


@dataclass(frozen=True, slots=True)
class Sizes:
    ns: Mapping[int, float] = field(default_factory=dict)  # by the step's id
    tries: Mapping[int, int] = field(default_factory=dict)  # of sources' steps whose size is not borne out
    loose: tuple[Doubt, ...] = ()  # no later report can show the error of such a size

    def unsized(self, passed: Passed) -> list[int]:
        """Of the steps of a report's own source."""
        return passed.awaiting_a_size(self.ns, of_source=True)

    def on_trial(self, passed: Passed) -> list[int]:
        return [key for key in self.tries if key in passed.steps]

    def borne_out(self, passed: Passed) -> "Sizes":
        return replace(self, tries={key: it for key, it in self.tries.items() if key not in passed.steps})

    def from_source(self, passed: Passed, miss_ns: float | None) -> "Sizes":
        """The whole miss of the source's report is put down to its step. None: there is nothing to miss.

        That report may be wild, or from just before the work was done, so the size stays on trial.
        """
        keys, sizes = self.unsized(passed) or self.on_trial(passed), self.borne_out(passed)
        count = self.tries.get(keys[0], 0) + 1
        if miss_ns is not None and count < tuning.STEP_SIZING_TRIES:
            sizes = replace(sizes, tries={**sizes.tries, **dict.fromkeys(keys, count)})
        return sizes._adding(keys, miss_ns or 0.0)

    def from_offset(self, passed: Passed, miss_ns: float) -> "Sizes":
        """For the record alone: the gate follows a step of the offset by itself."""
        return self._adding(passed.awaiting_a_size(self.ns, of_source=False), miss_ns)

    def in_doubt(self, passed: Passed, predicted_sigma_ns: float) -> "Sizes":
        """When a size is first taken from a prediction as uncertain as this."""
        if predicted_sigma_ns <= tuning.LOOSE_SIZE_NS or not self.unsized(passed):
            return self
        return replace(self, loose=(*self.loose, Doubt("known step", passed.epoch, predicted_sigma_ns)))

    def _contradicted(self, passed: Passed, open_from: datetime | None, miss_ns: float) -> "Sizes":
        """When contrary reports get in just after a source's step, its size is likelier wrong than they."""
        fresh = (it for it in passed.steps.values() if open_from and it.epoch >= open_from)
        if abs(miss_ns) <= 2 * tuning.LOOSE_SIZE_NS or not any(it.source and it.sized for it in fresh):
            return self
        return replace(self, loose=(*self.loose, Doubt("known step", passed.epoch, miss_ns)))

    def _adding(self, keys: list[int], miss_ns: float) -> "Sizes":
        added = {key: self.ns.get(key, 0.0) + miss_ns / len(keys) for key in keys}
        return replace(self, ns={**self.ns, **added}) if added else self
