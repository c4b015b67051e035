"""Stored data as a whole: backups, and archives of the journal."""
