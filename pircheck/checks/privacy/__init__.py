"""Exact distributions of what servers see, and how two of them differ."""
