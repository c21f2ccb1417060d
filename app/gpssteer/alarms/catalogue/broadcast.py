"""The UTC parameters"""

from gpssteer.alarms import kind_makers

warning, critical = kind_makers(view="broadcast")

BROADCAST_REFUSED = critical(
    code="broadcast_refused",
    meaning="No UTC parameters can be released. The message says why.",
    cure="Leave the last upload on the satellites until there is a new parameter set.",
    explains=("upload_overdue",),
)
OF_A_STEP = "when a known step is in doubt"
_GO_ON = "Go on uploading: these are still the best values."
BROADCAST_UNCERTAIN = warning(
    code="broadcast_uncertain",
    meaning="100 ns is not promised: the σ is over 50 ns, the bound is over 150 ns, or a leap second is "
    "disputed.",
    cure=f"Get fresh reports. {_GO_ON}",
    cases={
        OF_A_STEP: "Get fresh reports. A known step is in doubt: withdraw it, and announce it again with its "
        f"measured size. {_GO_ON}"
    },
)
BROADCAST_MISSED = warning(
    code="broadcast_missed",
    meaning="The parameter set in force was over 100 ns from the newest report.",
    cure="Upload the newest parameter set, and check that every steer was acknowledged as it was entered.",
    lapses=True,
)
CNAV_UNAVAILABLE = warning(
    code="cnav_unavailable",
    meaning="A0 or A1 does not fit CNAV's fields.",
    cure="Upload LNAV alone. CNAV returns once the offset and its rate fit its fields.",
)
