"""Whole pages with all that the page network is to tell of them."""
