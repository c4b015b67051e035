"""What each process says of itself, and what follows for the whole system."""
