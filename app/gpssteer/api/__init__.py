"""The HTTP layer: one thin router a resource."""
