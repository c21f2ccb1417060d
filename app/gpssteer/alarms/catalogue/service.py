"""The service's database, tokens and messages"""

from gpssteer.alarms import EVERYTHING, kind_makers

warning, critical = kind_makers(view="now")

DISK_FULL = critical(
    code="disk_full",
    meaning="The disk of a SQLite file has under 16 MiB free, or any database has refused a write "
    "for want of room. It is a warning under 256 MiB. On a small disk the marks are 2% and 10%.",
    cure="Free some space on the database's disk, and leave the database's own files alone. "
    "Then send again whatever was refused.",
    cases={
        "when a write was refused": "Free some space on the database's disk, or raise its quota. Then send "
        "again whatever was refused: the next write that succeeds clears this."
    },
    explains=EVERYTHING,
)
DATABASE_UNAVAILABLE = critical(
    code="database_unavailable",
    meaning="The database has been down or read-only for 10 seconds. This comes only as a message, one from "
    "each server, since it cannot be stored.",
    cure="Bring the database back, make it writable, or promote a standby. The service needs no restart.",
)
TOKEN_EXPIRING = warning(
    code="token_expiring",
    meaning="A token expires within 7 days, or has expired and left a role that writes with no valid token.",
    cure="Make another with `gpssteer token create --role {role} --name NAME`, and give it to whoever uses "
    "this one. Then run `gpssteer token revoke {id}`.",
)
NOTIFICATION_FAILING = warning(
    code="notification_failing",
    meaning="An address has taken no message for a minute, or has refused one. Its other recipients, and the "
    "other addresses, still get theirs.",
    cure="Read the active alarms here, since somebody has missed one. Mend the gateway or the recipient, and "
    "try it with `gpssteer notify test`: what was missed is then sent within a minute, which clears this. Or "
    "correct or remove that address in GPSSTEER_NOTIFY_URLS, and restart each server.",
)
ALARM_CHECK_FAILED = critical(
    code="alarm_check_failed",
    meaning="A fault in gpssteer keeps it from checking some alarms. Meanwhile none clears, and no hold "
    "ends.",
    cure="Keep the server's log, and report the fault with it. Until it is mended, look at the offset daily.",
)
