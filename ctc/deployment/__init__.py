"""A system whose parts run on several machines, and share only a database and a Redis."""
