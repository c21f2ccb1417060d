"""Logs of a time-interval counter: its habits, readings with no times, and readings too dense to store."""
