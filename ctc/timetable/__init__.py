"""Timetables: the model, its importers, and the calculation of running times."""
