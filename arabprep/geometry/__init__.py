"""Deskewing, perspective correction and dewarping: the one warp, and how it is estimated."""
