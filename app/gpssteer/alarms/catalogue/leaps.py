"""Leap seconds"""

from gpssteer.alarms import kind_makers

warning, critical = kind_makers(view="broadcast")
_RENEW = (
    "Import the newest leap-seconds.list from the IERS. If there is none to be had, check IERS "
    "Bulletin C and move the expiry with PUT /v1/leap-seconds/expiry."
)

LEAP_TABLE_EXPIRING = warning(
    code="leap_table_expiring",
    meaning="The leap table ends within 30 days.",
    cure=_RENEW,
)
LEAP_TABLE_EXPIRED = critical(
    code="leap_table_expired",
    meaning="The leap table has ended. It is a warning for a scale other than GPS.",
    cure=_RENEW,
)
LEAP_TABLE_DISPUTED = critical(
    code="leap_table_disputed",
    meaning="The leap table and the installed tzdata disagree on a leap.",
    cure="Check IERS Bulletin C. Withdraw or announce that leap, or POST /v1/leap-seconds/reset.",
    explains=("report_quarantined", "on_air_wrong", "upload_overdue"),
)
LEAP_COUNT_DISPUTED = critical(
    code="leap_count_disputed",
    meaning="The newest report that counts leap seconds contradicts the leap table, whether or not it was "
    "accepted. It is a warning for a scale other than GPS.",
    cure="Settle the leap from IERS Bulletin C. If the table lacks it, import the newest leap-seconds.list, "
    "or announce it with POST /v1/leap-seconds. If the table has one too many, POST /v1/leap-seconds/reset. "
    "If the reports are wrong, reject them or have revisions sent. To accept them settles nothing.",
    explains=("report_quarantined", "stale_reports", "broadcast_uncertain", "on_air_wrong", "upload_overdue"),
)
