"""The offset"""

from gpssteer.alarms import kind_makers

warning, critical = kind_makers(view="now")

OFFSET_PAST_500_NS = warning(
    code="offset_past_500_ns",
    meaning="The estimate is past half of `tolerance_ns`, whatever that is.",
    cure="Check that directives are being entered and that the rate is turning toward zero.",
)
AT_A_SLOW_CADENCE = "at a slow cadence"
IN_A_LABORATORY = "for a scale other than GPS"
WHILE_IT_MOVES_FAST = "for such a scale that is moving fast"
_STEER = "Check the reports, and steer on time: `days_to_tolerance` says how long the return will take."
OFFSET_PAST_1_US = critical(
    code="offset_past_1_us",
    meaning="The estimate is outside `tolerance_ns`, whatever that is.",
    cure="Confirm the offset with {names.reporter}, and enter every directive on time. Never step the phase.",
    cases={
        AT_A_SLOW_CADENCE: "Check the reports, and steer on time. To return sooner, set steer_every_days=1 "
        "meanwhile.",
        IN_A_LABORATORY: _STEER + " Or, to be back at once, step the phase by {phase} ns in place of the "
        "open directive, and record that: `gpssteer steps add --phase-ns={phase} --epoch TIME --reason "
        "TEXT`. A new directive follows.",
        WHILE_IT_MOVES_FAST: _STEER + " Do not step the phase now: at {rate} ns/day it would soon be out "
        "again.",
    },
    explains=("cnav_unavailable",),
)
AT_THE_END_OF_THE_RANGE = "when the stepper's range is too small"
WITH_TOO_LOW_A_LIMIT = "when a laboratory's limit is too low"
TOO_LATE = "when no setting would help"
OFFSET_WILL_PASS_TOLERANCE = warning(
    code="offset_will_pass_tolerance",
    view="compare",
    meaning="Even if every steer is entered, the policy in force lets the offset leave the tolerance in the "
    "next 90 days, or does not bring it back in two years.",
    cure="Change the policy: `gpssteer policy {settings}`.",
    cases={
        AT_THE_END_OF_THE_RANGE: "The stepper's range is too small for this clock. Adjust the clock's own "
        "frequency by about {rate} ns/day, and record what you did: `gpssteer steps add "
        "--rate-ns-per-day={rate} --epoch TIME --reason TEXT`. Or, if the stepper can go further: "
        "`gpssteer policy {settings}`.",
        WITH_TOO_LOW_A_LIMIT: "{cure} For a rubidium, use `--preset rubidium` instead.",
        TOO_LATE: "No setting can prevent it now. Check the reports, enter every directive on time, and warn "
        "those who rely on {names.time}.",
    },
)
