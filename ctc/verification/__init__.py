"""Searches the real logic for accidents. docs/verification-bounds.md gives the bounds and the reductions."""
