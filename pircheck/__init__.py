"""Exact checks of private information retrieval schemes."""
