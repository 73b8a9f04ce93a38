"""A plugin for OCRmyPDF that adds --dewarp."""
