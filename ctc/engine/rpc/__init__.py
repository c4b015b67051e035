"""Remote procedure calls between the engine and other processes, over Redis."""
