"""Word and sub-word segmentation, and slant correction."""
