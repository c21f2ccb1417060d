"""Readers that turn the bytes of a file into records. Start at `detect`, which chooses the reader."""
