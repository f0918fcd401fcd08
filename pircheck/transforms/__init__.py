"""Turns a scheme into another. The result is checked afresh, like any scheme."""
