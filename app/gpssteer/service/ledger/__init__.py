"""The ledger's entries: writing them, correcting them, reading them, and their alarms."""
