"""Turns what happens on the railway into journal entries."""
