"""Whole pages with their ground truth, for training the page network."""
