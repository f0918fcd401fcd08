"""Runs cases over ranges of parameters, and keeps their results."""
