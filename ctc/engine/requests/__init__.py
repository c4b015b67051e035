"""Handlers for the requests that web processes and workers send to the engine."""
