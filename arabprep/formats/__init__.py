"""Readers and writers of files: images, PDF, text, PAGE, ALTO, hOCR, Markdown and Word."""
