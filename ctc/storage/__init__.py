"""Stored data as a whole: its format, backups, and archives of the journal."""
