"""Rendered pages with known text, baselines and warps, for tests, samples and training."""
