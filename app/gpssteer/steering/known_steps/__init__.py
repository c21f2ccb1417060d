"""Announced steps of phase or rate, which are checked and sized against the reports."""
