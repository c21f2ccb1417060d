"""One file a subject, headed as in the manual. Each `Kind` in one is an alarm."""
