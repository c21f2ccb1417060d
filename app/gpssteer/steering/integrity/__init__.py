"""Checks that hold whichever one input is wrong: separated solutions, the vote, a1, and the steering."""
