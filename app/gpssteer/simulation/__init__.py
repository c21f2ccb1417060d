"""Plants, replay and scores, on the cycle that the service runs."""
