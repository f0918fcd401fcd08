"""Runs a scheme on symbolic draws, splitting into cases only where its code needs a value."""
