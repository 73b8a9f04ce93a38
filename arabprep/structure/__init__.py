"""Columns and tables by geometry, and each line's role from its looks and its words together."""
