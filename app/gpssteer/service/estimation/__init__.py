"""The stored estimates: keeping them up to date, and reading the present one."""
