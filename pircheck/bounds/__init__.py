"""Checks of claims about all schemes. No module here knows a theorem by name."""
