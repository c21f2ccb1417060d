"""The operator's dashboard, which is a set of static files that call the public API."""
