"""Lighting and binarisation."""
