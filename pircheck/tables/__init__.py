"""Schemes typed as tables: the .pir format."""
