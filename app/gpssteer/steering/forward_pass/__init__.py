"""From the reports of several sources, the known steps and the ledger, to what the gate is shown."""
