"""Reports and known steps: storing them, reviewing them and reading them."""
