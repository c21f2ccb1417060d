"""The service behind `gpssteer demo`: an exercise with simulated history, on a temporary database."""
