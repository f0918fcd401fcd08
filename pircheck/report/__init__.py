"""Results as text, JSON, HTML and LaTeX."""
