"""The forecast: how the trains will run if nobody steps in, and their conflicts."""
