"""Word spotting: find a word in pages that no OCR can read."""
