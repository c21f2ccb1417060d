"""The reference clock: what is trusted of it, its jumps, and its alarms."""
