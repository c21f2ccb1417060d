"""`gpssteer demo`: an exercise with a past, on a scratch database."""
