"""Starts a server's processes and keeps them running, on one machine or on several."""
