"""Imports of files: reports, tracks, clock readings, navigation files and leap-second lists."""
