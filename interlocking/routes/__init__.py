"""Routes: how they are set, locked, run through and released."""
