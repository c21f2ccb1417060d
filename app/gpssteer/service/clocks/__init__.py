"""The clock ensemble: its readings, members and events, the composite scale, and the reference clock."""
