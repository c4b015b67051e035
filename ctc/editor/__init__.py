"""Drafts and versions of a network file, and the level crossing calculator."""
