"""Automatic route setting (rule O8), with its deadlock guard."""
