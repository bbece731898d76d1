"""Schedules: reading them, finding the trains of a day, and matching trains to them."""
