"""`gpssteer follow`, which enters each directive into a frequency stepper by the user's own commands."""
