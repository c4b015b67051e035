"""HTTP routes of the editor."""
