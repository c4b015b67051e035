"""Signals: their aspects, call-ons and written orders, and their power supply."""
