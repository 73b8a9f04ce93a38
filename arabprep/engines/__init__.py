"""OCR engines: their interface, and which one reads which part of a page."""
