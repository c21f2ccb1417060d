"""The clocks"""

from gpssteer.alarms import kind_makers

warning, critical = kind_makers(view="clocks")
AFTER_A_JUMP = "when its jump was taken as a step"
AFTER_A_SWITCH = "when the reference has been moved since that jump"
_CONFIRM = (
    "Get a report from {names.reporter}. If it shows no such step, only the clock's readings jumped: "
    "withdraw step {id} (POST /v1/steps/{id}/withdraw)."
)
REFERENCE_CLOCK_FAILED = critical(
    code="reference_clock_failed",
    meaning="The reference clock jumped, dropped out or was excluded. A jump that was taken as a step keeps "
    "it critical until a report confirms that. It is a warning for 3 days after a recovery.",
    cure="Move the reference to the composite or a ready clock. Any jump of the reference is shared by "
    "{names.time}, so check the offset with {names.reporter}.",
    cases={
        AFTER_A_JUMP: f"{_CONFIRM} Then move the reference to the composite or a ready clock.",
        AFTER_A_SWITCH: _CONFIRM,
    },
    explains=("offset_past_500_ns", "offset_past_1_us", "report_quarantined", "broadcast_uncertain"),
    lapses=True,
)
CLOCK_READINGS_STALE = warning(
    code="clock_readings_stale",
    meaning="A named clock is the reference, and its readings have stopped.",
    cure="Have {names.enterer} send its clock readings again.",
)
CLOCK_JUMP_AMBIGUOUS = warning(
    code="clock_jump_ambiguous",
    meaning="Two clocks parted in the last 3 days, with no third to say which had jumped.",
    cure="Check the offset with {names.reporter}, exclude the faulty clock, and add a third.",
    lapses=True,
)
