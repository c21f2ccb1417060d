"""Reports of the offset: storing and reviewing them, their sources and cadence, and known steps."""
