"""The service's state, rebuilt in memory one fact at a time, for `verify`."""

from collections.abc import Mapping
from datetime import datetime

from gpssteer.service.ledger.reading import Values, held
from gpssteer.simulation.station import Station
from gpssteer.steering.forward_pass.rulings import Decision
from gpssteer.steering.ledger import Entry, Ledger
from gpssteer.steering.policy import Policy
from gpssteer.steering.reference import COMPOSITE, Reference
from gpssteer.steering.reports import Report
from gpssteer.store import control, leaps, reports, steps
from gpssteer.store.paging import AnyRow
from gpssteer.timekeeping.instants import GPS_EPOCH
from gpssteer.timekeeping.leaps import LeapTable, packaged_table


class Replay:
    def __init__(self, first_held: Mapping[int, Values]) -> None:
        """`first_held` has what each amended entry held when it was recorded."""
        self._station = Station(Policy(), packaged_table(), watching=False)
        self.policy_version = 0
        self.reference = Reference(COMPOSITE, GPS_EPOCH)
        self.entries: dict[int, Values] = {}
        self._first_held = first_held
        self._amended_times: list[datetime] = []
        self._reports: dict[int, tuple[str, Report]] = {}
        self._last_epoch = GPS_EPOCH

    @property
    def station(self) -> Station:
        """Amendments are taken in only here, so that those of one range cost one pass."""
        if self._amended_times:
            start, self._amended_times = min(self._amended_times), []
            later = (it for it in self.entries.values() if it.applied_at >= start and not it.void)
            ledger = Ledger(self._station.ledger.entries)
            ledger.replace_from(
                start, (Entry(it.applied_at, it.steer) for it in sorted(later, key=lambda it: it.applied_at))
            )
            self._station.replace_ledger(ledger, start)
        return self._station

    def take(self, kind: str, row: AnyRow) -> None:
        match kind:
            case "policy":
                self.station.set_policy(control.policy_from(row.settings))
                self.policy_version = row.id
            case "leap_table":
                self._set_leaps(leaps.leap_table_from(row.leaps, row.expires))
            case "reference":
                self.reference = Reference(row.clock, row.epoch, row.base_bias_ns, row.base_rate_ns_per_day)
            case "report":
                self._reports[row.id] = row.source, reports.report_from(row)
                self._file(*self._reports[row.id], None)
            case "review":
                self._file(*self._reports[row.report_id], None if row.decision == "reset" else row.decision)
            case "step":
                self.station.add_step(row.id, steps.step_from(row))
            case "step_withdrawal":
                self.station.withdraw_step(row.step_id)
            case "entry":
                first = self._first_held.get(row.id) or Values(
                    row.applied_at, row.frequency_step_ns_per_day, row.drift_ns_per_day2
                )
                self.station.record(first.applied_at, first.steer)
                self.entries[row.id] = first
            case "amendment":
                self._amended_times += [self.entries[row.entry_id].applied_at, row.applied_at]
                self.entries[row.entry_id] = held(row)

    def _file(self, source: str, report: Report, review: Decision | None) -> None:
        self._last_epoch = max(self._last_epoch, report.epoch)
        self.station.file([report], review, source)

    def _set_leaps(self, leaps: LeapTable) -> None:
        if any(
            leap.effective <= self._last_epoch for leap in set(leaps.leaps) ^ set(self.station.leaps.leaps)
        ):
            self.station.set_leaps(leaps)
        else:
            self.station.leaps = leaps  # a new table comes twice a year, and must not cost a pass over all
