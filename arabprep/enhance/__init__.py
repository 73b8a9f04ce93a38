"""Image enhancement: illumination correction, bleed-through removal and binarisation."""
