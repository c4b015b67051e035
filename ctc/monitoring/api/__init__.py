"""HTTP routes for the system's health and metrics."""
