"""The reports"""

from datetime import timedelta

from gpssteer.alarms import kind_makers

warning, critical = kind_makers(view="history")

# An alarm about a past event stays active for this long.
QUARANTINE_SHOWN = timedelta(days=30)
STEP_SHOWN = timedelta(days=7)

# Groups of symptoms, for `explains`.
OF_THE_OFFSET = ("offset_past_500_ns", "offset_past_1_us", "offset_will_pass_tolerance")
OF_THE_BROADCAST = ("broadcast_uncertain", "broadcast_missed", "on_air_wrong", "upload_overdue")
OF_LOST_REPORTS = ("report_quarantined", "reports_disagree", "stale_reports", *OF_THE_BROADCAST)

SOURCE_SILENT = warning(
    code="source_silent",
    meaning="The steering source or a backup has missed three of its usual deliveries.",
    cure="Ask its sender why, and have the missing reports sent. If a backup is gone for good, take it out "
    "of `backup_sources`.",
)
SOURCE_STUCK = critical(
    code="source_stuck",
    meaning="A source repeats one value, far inside its own noise. It is a warning while another source "
    "steers.",
    cure="Have its sender mend the feed, and check that it is in ns. Do not accept the repeats: reject them, "
    "or have revisions sent. The source is used again from its first new value.",
    explains=("sources_disagree", "a1_contradicted", "step_accepted", *OF_LOST_REPORTS, *OF_THE_OFFSET),
)
A1_CONTRADICTED = warning(
    code="a1_contradicted",
    meaning="A source's `a1` does not match the change of its offsets, so every law steers without it.",
    cure="Have its sender check a1: it is in ns/day, and positive when {names.scale} is gaining. Reports may "
    "leave it out. If it is right and the rate has just stepped, accept that report. Keep entering the "
    "directives: a1 is used again once it has agreed for about two weeks.",
)
STEP_CONTRADICTED = warning(
    code="step_contradicted",
    meaning="The reports show that an announced step did not happen, or went the other way.",
    cure="Withdraw it: `gpssteer steps withdraw {id} --reason TEXT`. If there was a step, announce it again "
    "with its true time and size: after less before, and with `--source NAME` if only that source's reports "
    "moved.",
    explains=("step_accepted", "sources_disagree", "sign_suspect", *OF_LOST_REPORTS, *OF_THE_OFFSET),
)
PAST_REWRITTEN = warning(
    code="past_rewritten",
    meaning="A report that came in the last 30 days has an old date, and lies far from the reports of then.",
    cure="Have its sender check the date. If it is wrong, send the value under the right one, and send the "
    "old value again with an `issued_at` (GET /v1/reports/{id}/revisions has it) or reject this one. If it "
    "is right, accept it.",
    explains=("report_quarantined", "source_silent", "stale_reports"),
    lapses=True,
)
WHILE_BRAKING = "while the steering brakes"
STALE_REPORTS = critical(
    code="stale_reports",
    view="now",
    meaning="There has been no usable report for `staleness_days`, so the steering is in holdover. It "
    "is a warning if there has never been one.",
    cure="Get a fresh report, and review any that are quarantined.",
    cases={WHILE_BRAKING: "Keep entering the directives: they are not zero. {cure}"},
    explains=("broadcast_uncertain",),
)
REPORT_QUARANTINED = warning(
    code="report_quarantined",
    meaning="A report of the last 30 days of the record awaits review.",
    cure="Check it with its sender, then accept or reject it, or have a revision sent.",
    lapses=True,
)
WHEN_FOLLOWED = "when the estimate is following them"
AFTER_A_STEP = "when they follow an announced step"
_CHECK_THEM = "Have {names.reporter} check them. If they are wrong, reject them or have revisions sent. "
REPORTS_DISAGREE = critical(
    code="reports_disagree",
    meaning="Two reports in a row miss the prediction by enough to put a twentieth of the tolerance in "
    "doubt.",
    cure=_CHECK_THEM + "If they are right, accept them, and the estimate follows at once.",
    cases={
        WHEN_FOLLOWED: _CHECK_THEM + "If they are right, do nothing: the estimate is following them.",
        AFTER_A_STEP: "Check the step that was just announced. If its size is wrong, withdraw it and "
        "announce it again. Otherwise: {cure}",
    },
    explains=("report_quarantined", "stale_reports", *OF_THE_BROADCAST),
    leads_to=("step_accepted",),
)
SIGN_SUSPECT = warning(
    code="sign_suspect",
    meaning="Quarantined reports mirror the prediction. It is critical while the newest is one of two in a "
    "row that miss by over a twentieth of the tolerance.",
    cure="Ask the sender which way it subtracts: a report is {names.difference}, positive when "
    "{names.scale} is ahead. Have those with the wrong sign sent again, or reject them. If that is the "
    "earlier reports and not these, reject the earlier ones. If the signs are right and the clock was "
    "stepped, say so: `gpssteer steps add --epoch {time} --reason TEXT`.",
    explains=("sources_disagree", "a1_contradicted", *OF_LOST_REPORTS),
    lapses=True,
)
UNIT_SUSPECT = warning(
    code="unit_suspect",
    meaning="Quarantined reports would fit in another unit. It turns critical as `sign_suspect` does.",
    cure="Ask the sender which unit it uses: a report is in ns. Have those in another unit sent again, or "
    "reject them. Do not accept them.",
    explains=("sources_disagree", "a1_contradicted", *OF_LOST_REPORTS),
    lapses=True,
)
STEP_ACCEPTED = warning(
    code="step_accepted",
    meaning="In the last 7 days of the record, the estimate followed a step that nobody announced. It is "
    "critical past a tenth of the tolerance.",
    cure="Find its cause. If the reports are wrong, reject them; if an entry was never acknowledged, "
    "record it; if a step was announced wrongly, withdraw it. If the clock itself stepped, say so: "
    "`gpssteer steps add --epoch {time} --reason TEXT`. "
    "For a cable or a receiver, add `--source NAME`, and the step is not steered out.",
    explains=(*OF_THE_OFFSET, *OF_THE_BROADCAST),
    lapses=True,
)
SOURCES_DISAGREE = warning(
    code="sources_disagree",
    meaning="A backup source has left its usual bias. It is critical if the steering source is outvoted, or "
    "if nothing says which is right and they are over a tenth of the tolerance apart.",
    cure="Find which of the two changed. If that was a fault, mend it and reject its wrong reports, "
    "or make the other the policy's `source`. "
    "If it is there to stay, announce it: `gpssteer steps add --epoch {time} --source NAME --reason TEXT`.",
    explains=("a1_contradicted", "step_accepted", *OF_LOST_REPORTS),
)
REPORT_REVERTED = warning(
    code="report_reverted",
    meaning="In the last 30 days, a report with no `issued_at` brought back values that had been corrected.",
    cure="Ask its sender which values are right (GET /v1/reports/{id}/revisions lists them), and have those "
    "sent again with a new `issued_at`. Or, if these are right, accept them: "
    "`gpssteer review accept {id} --reason TEXT`.",
    lapses=True,
)
REJECTION_REVISED = warning(
    code="rejection_revised",
    meaning="A rejected report was revised in the last 30 days, and the gate has judged the new value.",
    cure="Accept it if the new value is right, and reject it again if not. `gpssteer review` takes a whole "
    "range.",
    lapses=True,
)
