"""Lines that pass for handwriting, from fonts and from a model of the pen."""
