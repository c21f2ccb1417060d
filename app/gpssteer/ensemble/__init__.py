"""Clock models, weights and the composite."""
