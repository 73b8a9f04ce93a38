"""Measure OCR accuracy before and after arabprep, and report it."""
