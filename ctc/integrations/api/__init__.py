"""HTTP routes for feeds and webhooks."""
