"""Input images: detect a file's format, and load its pixels."""
