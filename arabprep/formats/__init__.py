"""Images and PDF in; images, PAGE, ALTO, hOCR and CSV out."""
