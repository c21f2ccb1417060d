"""Closed-loop simulation, backtests and forecasts, on the service's own cycle but with no alarms or holds.

The functions `replay` and `backtest` are in the submodules of the same names. Here the default law steers a
noiseless clock that is 500 ns ahead. Its first drift is −λ²x = −500/20² ns/day², and it does not overshoot.

>>> from datetime import UTC, datetime
>>> from gpssteer.simulation import ClockModel, Scenario, modelled, score
>>> from gpssteer.simulation.replay import replay
>>> from gpssteer.steering.policy import Policy
>>> from gpssteer.timekeeping.leaps import packaged_table
>>> start = datetime(2020, 1, 1, tzinfo=UTC)
>>> clock = modelled(ClockModel(500, 0, 0, 0, 0, 0), seed=1, start=start)
>>> trace = replay(clock, Scenario(start, days=60, report_delay_days=0), Policy(), packaged_table())
>>> trace.steers[0].drift_ns_per_day2, score(trace, warm_up_days=0).overshoot_ns
(-1.25, 0.0)
"""

from typing import TYPE_CHECKING

from gpssteer.exports import lazily

if TYPE_CHECKING:
    from gpssteer.simulation.plants import MODELS, ClockModel, modelled, recorded
    from gpssteer.simulation.replay import Scenario, Trace
    from gpssteer.simulation.scores import Score, score
    from gpssteer.simulation.station import Station
else:
    __getattr__ = lazily(__name__, "plants", "station", "replay", "scores")

__all__ = ["MODELS", "ClockModel", "Scenario", "Score", "Station", "Trace", "modelled", "recorded", "score"]
