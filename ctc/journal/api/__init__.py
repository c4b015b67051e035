"""HTTP routes for reading the journal: search, replay, incidents and reports."""
