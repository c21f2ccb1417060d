"""The composite clock: a weighted time scale formed from the readings of many clocks."""
