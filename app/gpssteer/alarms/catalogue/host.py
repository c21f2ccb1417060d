"""The host's clock, and restores"""

from gpssteer.alarms import EVERYTHING, kind_makers

warning, critical = kind_makers(view="now")
_CHECK_THE_CLOCK = (
    "Check that host's clock against another. If it is wrong, correct it, or stop that replica. If it is "
    "right and this still stands, say so, through that replica: `gpssteer confirm time --reason TEXT`."
)

HOST_CLOCK_BEHIND = critical(
    code="host_clock_behind",
    meaning="The host's clock is over a minute behind the service's time, which never goes back by itself.",
    cure=_CHECK_THE_CLOCK,
    explains=EVERYTHING,
    holds=True,
)
HOST_CLOCK_AHEAD = critical(
    code="host_clock_ahead",
    meaning="A host's clock has leapt forward by over a minute and stayed there, as after a suspension, or a "
    "replica has started ahead of one that runs. The service's time has not followed it.",
    cure=_CHECK_THE_CLOCK,
    explains=EVERYTHING,
    holds=True,
)
REPORTS_IN_THE_FUTURE = critical(
    code="reports_in_the_future",
    view="history",
    meaning="The service's time has been taken back, and reports that count are dated later than it.",
    cure="Reject them, and have them sent with their true epochs: "
    "`gpssteer review reject --source {source} --from {start} --to {end} --reason TEXT`.",
    explains=EVERYTHING,
    holds=True,
)
RESTORE_UNCONFIRMED = critical(
    code="restore_unconfirmed",
    view="log",
    meaning="The database is from a backup or has lost writes, and nobody has said that its ledger is whole. "
    "After 24 hours, or 48 if the policy gives frequency steps, it is a warning, and steering goes on.",
    cure="From the log that {names.enterer} keeps, record whatever was entered and is missing from the "
    "ledger: `gpssteer ledger record --applied-at TIME --step=STEP --drift=DRIFT --reason TEXT`. "
    "Have the reports since {time} sent again. Then run `gpssteer confirm restore --reason TEXT`.",
    explains=EVERYTHING,
    holds=True,
)
