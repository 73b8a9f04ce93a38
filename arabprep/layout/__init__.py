"""Lines, words and regions of a flat page."""
