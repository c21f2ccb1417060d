"""The operator's page: static files on the public API."""
