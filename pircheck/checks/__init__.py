"""The checks: on one concrete run, by plain enumeration, and by exact reductions."""
