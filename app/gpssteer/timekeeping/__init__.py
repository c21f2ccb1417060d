"""MJD, GPS weeks and the leap table."""
