"""Readers of the results that the BIPM publishes for time laboratories."""
