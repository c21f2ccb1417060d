"""The stored estimates of the offset: `updating` recomputes them, and `present` reads the newest."""
