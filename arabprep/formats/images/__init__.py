"""Pages in: what a file is, and its pixels."""
