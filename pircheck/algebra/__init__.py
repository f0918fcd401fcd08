"""Exact arithmetic and combinatorics. Nothing here knows what a scheme is."""
