"""Which reader gets which part of a page."""
