"""Directives and the ledger"""

from gpssteer.alarms import kind_makers
from gpssteer.alarms.catalogue.reports import OF_LOST_REPORTS, OF_THE_OFFSET

warning, critical = kind_makers(view="log")

# Symptoms of a ledger that differs from what was entered: predictions are wrong, so good reports look bad.
_OF_WRONG_PREDICTIONS = ("a1_contradicted", "unit_suspect", "step_accepted", *OF_LOST_REPORTS, *OF_THE_OFFSET)
_UNSEEN_SYMPTOMS = (*_OF_WRONG_PREDICTIONS, "broadcast_refused", "cnav_unavailable")
_WRONG_LEDGER_SYMPTOMS = ("steering_not_seen", "sign_suspect", *_UNSEEN_SYMPTOMS)
_ANSWER = "If it was entered, acknowledge it with the time of entry. If not, enter the current one."
WHEN_VOIDED = "when its entry was voided"

DIRECTIVE_EXPIRED = warning(
    code="directive_expired",
    view="now",
    meaning="A directive expired, and no later one has been applied. At a slow cadence, a steer is a day "
    "overdue.",
    cure=_ANSWER,
    cases={
        WHEN_VOIDED: "Its entry was voided. If it was entered after all, run `gpssteer ledger unvoid {id} "
        "--reason TEXT`. If not, enter the current one."
    },
)
DIRECTIVES_UNANSWERED = warning(
    code="directives_unanswered",
    view="now",
    meaning="For a day, directives have been superseded with none acknowledged or rejected.",
    cure=_ANSWER,
)


def _check_the_entry(flags: str, if_right: str = "") -> str:
    return (
        "Check what {names.enterer} really entered. If the entry is wrong, amend it in the Log or with "
        f"`gpssteer ledger amend {{id}} {flags} --reason TEXT`; void it if nothing was entered. If it is "
        f"right, {if_right}confirm it: `gpssteer ledger confirm {{id}} --reason TEXT`."
    )


_VALUES, _TIME = "--step=STEP --drift=DRIFT", "--applied-at TIME"

LIMIT_BROKEN = critical(
    code="limit_broken",
    meaning="An entry takes the change of rate past the limit. It stands until that is amended or confirmed.",
    cure=_check_the_entry(
        _VALUES, "tell {names.reporter}, leave it to the next directives to make up for it, and "
    ),
    explains=("entry_opposite_sign", *_WRONG_LEDGER_SYMPTOMS),
)
ENTRY_OPPOSITE_SIGN = critical(
    code="entry_opposite_sign",
    meaning="An entry's sign is opposite to its directive's. It stands until that is amended or confirmed.",
    cure=_check_the_entry(_VALUES),
    explains=_WRONG_LEDGER_SYMPTOMS,
)
ENTRY_WRONG_SIZE = critical(
    code="entry_wrong_size",
    meaning="An entry is over three times its directive, or under a third of it and not zero. It stands "
    "until that is amended or confirmed.",
    cure=_check_the_entry(_VALUES),
    explains=_WRONG_LEDGER_SYMPTOMS,
)
ENTRY_LONG_EXPIRED = warning(
    code="entry_long_expired",
    meaning="An entry of the last 3 days is dated over 6 hours after its directive expired.",
    cure=_check_the_entry(_TIME),
    lapses=True,
)
ENTRY_BEFORE_ISSUE = warning(
    code="entry_before_issue",
    meaning="An entry of the last 3 days is dated before its directive was issued.",
    cure=_check_the_entry(_TIME),
    lapses=True,
)
UNAPPROVED_ENTRY = warning(
    code="unapproved_entry",
    meaning="An entry of the last 3 days is for a directive that was rejected, or never approved.",
    cure=_check_the_entry(_VALUES, "find out why, and "),
    lapses=True,
)
ACKNOWLEDGED_TWICE = warning(
    code="acknowledged_twice",
    meaning="In the last 3 days, a second token has acknowledged a directive. The ledger holds it once.",
    cure="Let only one console enter directives, and revoke the other's token. If both did enter this one, "
    "record the second: `gpssteer ledger record --applied-at TIME --step=STEP --drift=DRIFT --reason TEXT`. "
    "Then confirm the first: `gpssteer ledger confirm {id} --reason TEXT`.",
    explains=_WRONG_LEDGER_SYMPTOMS,
    lapses=True,
)
WHEN_IT_MAY_BE_THE_CLOCK = "when it is a warning"
AFTER_A_SLIP = "while an entry's size is in question"
_CORRECT_THE_LEDGER = (
    "Have {names.enterer} check its log: a positive value speeds {names.time} up. If the entries were "
    "wrong, mend that, and make the ledger say what was done: "
    "`gpssteer ledger amend-range {action} --from {start} --to {end} --reason TEXT`. That start is an "
    "estimate, so first check it against the log. If the entries were right, leave the ledger alone, and "
    "check the sign of the reports, back to the first: it must be positive when {names.scale} is ahead. If "
    "it is not, mend that, and have every wrong report sent again, or reject them. To reject all: "
    "`gpssteer review reject --source {source} --from {first} --to {last} --reason TEXT`. "
)
STEERING_NOT_SEEN = critical(
    code="steering_not_seen",
    meaning="The reports do not show the steering that the ledger holds, or show its opposite. It is a "
    "warning while the clock's own drift could mimic that, and the offset is in no danger.",
    cure=_CORRECT_THE_LEDGER
    + "If both were right, the clock has changed: set law=optimal, whose steering no clock can "
    "mimic, and approve each directive until this clears.",
    cases={
        WHEN_IT_MAY_BE_THE_CLOCK: _CORRECT_THE_LEDGER + "If both were right, it is the clock: carry on.",
        AFTER_A_SLIP: "Once that entry is amended or confirmed, this cure will say what else to check.",
    },
    explains=_UNSEEN_SYMPTOMS,
    holds=True,
)
