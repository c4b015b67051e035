"""HTTP routes for sessions, users and tokens."""
