"""Tell people of alarms, at the addresses in GPSSTEER_NOTIFY_URLS.

a spell changes ─▶ outbox, in the same write ─▶ sender, one an address ─▶ Apprise
the database fails ─▶ emergency ────────────────┘
"""
