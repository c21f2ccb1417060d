"""Use cases: one transaction each, with the clock injected."""
