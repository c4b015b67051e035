"""HTTP routes for working a network."""
