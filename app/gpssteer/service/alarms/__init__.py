"""Alarms: when each is active, the hold that some put on the steering, and their history."""
