"""OCR-D processors for dewarping, segmentation and recognition."""
