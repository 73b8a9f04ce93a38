"""PDF: render its pages, add a text layer, change it in place, and join several."""
