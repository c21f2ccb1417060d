"""Faults that the service cannot correct by itself: a wrong host clock, and data lost in a restore."""
