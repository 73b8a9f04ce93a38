"""Renders photos and scans of whole sheets, for the sheet network."""
