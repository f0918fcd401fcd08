"""What a scheme is, and how one is loaded, transformed and run."""
