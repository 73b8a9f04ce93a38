"""Two OCR-D processors: ocrd-arabprep-dewarp and ocrd-arabprep-segment."""
