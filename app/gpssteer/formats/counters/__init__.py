"""Read the logs of a time-interval counter, which may have no times, or too many readings to store."""
