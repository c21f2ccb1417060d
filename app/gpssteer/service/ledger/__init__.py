"""The ledger of steering that was really applied: recording, amending, checking and reading its entries."""
