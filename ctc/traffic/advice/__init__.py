"""Decision support (rule O9): advice from the forecast and the optimiser, and the decisions in force."""
