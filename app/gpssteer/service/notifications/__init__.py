"""Notify people of alarms, at the addresses in GPSSTEER_NOTIFY_URLS.

an occurrence changes ─▶ outbox, in the same write ─▶ a sender for each address ─▶ its backlog ─▶ Apprise
the database fails ────▶ a queue in memory ─────────────┘
"""
