"""The reports"""

from gpssteer._alarms.kind import Kind

_OF_THE_OFFSET = ("offset_past_500_ns", "offset_past_1_us", "offset_will_pass_tolerance")
_OF_THE_BROADCAST = ("broadcast_uncertain", "broadcast_missed", "on_air_wrong", "upload_overdue")

WHILE_BRAKING = "while the steering brakes"
STALE_REPORTS = Kind(
    code="stale_reports",
    severity="critical",
    meaning="There has been no usable report for `staleness_days`, so the steering only holds or brakes. It "
    "is a warning if there has never been one.",
    cure="Get a fresh report, and review any that are quarantined.",
    cases={WHILE_BRAKING: "Keep entering the directives: they are not zero. {cure}"},
    explains=("broadcast_uncertain",),
)
REPORT_QUARANTINED = Kind(
    code="report_quarantined",
    severity="warning",
    view="history",
    meaning="A report of the last 30 days of the record awaits review.",
    cure="Check it with its sender, then accept or reject it, or have a revision sent.",
)
WHEN_FOLLOWED = "when the estimate is following them"
_CHECK_THEM = "Have {names.reporter} check them. If they are wrong, reject them or have revisions sent. "
REPORTS_DISAGREE = Kind(
    code="reports_disagree",
    severity="critical",
    view="history",
    meaning="Two reports in a row miss the prediction by enough to put a tenth of the tolerance in doubt.",
    cure=_CHECK_THEM + "If they are right, accept them, and the estimate follows at once.",
    cases={WHEN_FOLLOWED: _CHECK_THEM + "If they are right, do nothing: the estimate is following them."},
    explains=("report_quarantined", "stale_reports", *_OF_THE_BROADCAST),
)
SIGN_SUSPECT = Kind(
    code="sign_suspect",
    severity="warning",
    view="history",
    meaning="Quarantined reports mirror the prediction.",
    cure="Ask the sender which way it subtracts: a report is {names.difference}, positive when "
    "{names.scale} is ahead. Have those with the wrong sign sent again, or reject them. If that is the "
    "earlier reports and not these, reject the earlier ones. If the signs are right and the clock was "
    "stepped, say so: `gpssteer steps add --epoch TIME --reason TEXT`.",
    explains=("report_quarantined", "stale_reports", *_OF_THE_BROADCAST),
)
STEP_ACCEPTED = Kind(
    code="step_accepted",
    severity="warning",
    view="history",
    meaning="In the last 7 days of the record, the estimate followed a step that nobody announced. It is "
    "critical past a tenth of the tolerance.",
    cure="Find its cause. If the reports are wrong, reject them; if an entry was never acknowledged, "
    "record it; if a step was announced wrongly, withdraw it. If the clock itself stepped, say so: "
    "`gpssteer steps add --epoch {time} --reason TEXT`. "
    "For a cable or a receiver, add `--source NAME`, and the step is not steered out.",
    explains=(*_OF_THE_OFFSET, *_OF_THE_BROADCAST),
)
SOURCES_DISAGREE = Kind(
    code="sources_disagree",
    severity="warning",
    view="history",
    meaning="A backup source has left its usual bias. It is critical if the backup is being followed.",
    cure="Find which of the two changed. If that was a fault, mend it and reject its wrong reports. "
    "If it is there to stay, announce it: `gpssteer steps add --epoch {time} --source NAME --reason TEXT`.",
    explains=("report_quarantined",),
)
REJECTION_REVISED = Kind(
    code="rejection_revised",
    severity="warning",
    view="history",
    meaning="A rejected report was revised in the last 30 days, and the gate has judged the new value.",
    cure="Accept it if the new value is right, and reject it again if not. `gpssteer review` takes a whole "
    "range.",
)
