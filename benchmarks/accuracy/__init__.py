"""How well pages are flattened, segmented and read."""
