"""Tesseract as an arabprep engine, and arabprep in front of Tesseract."""
