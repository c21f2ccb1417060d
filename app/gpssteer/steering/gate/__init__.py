"""The gate, which decides which reports the estimator may use. Start reading at `tracker.py`."""
