"""The offset"""

from gpssteer._alarms.kind import Kind

OFFSET_PAST_500_NS = Kind(
    code="offset_past_500_ns",
    severity="warning",
    meaning="The estimate is past half of `tolerance_ns`, whatever that is.",
    cure="Check that directives are being entered and that the rate is turning toward zero.",
)
AT_A_SLOW_CADENCE = "at a slow cadence"
OFFSET_PAST_1_US = Kind(
    code="offset_past_1_us",
    severity="critical",
    meaning="The estimate is outside `tolerance_ns`, whatever that is.",
    cure="Confirm the offset with {names.reporter}, and enter every directive on time. Never step the phase.",
    cases={
        AT_A_SLOW_CADENCE: "Check the reports, and steer on time. To return sooner, set steer_every_days=1 "
        "meanwhile."
    },
    explains=("cnav_unavailable",),
)
