"""PDF: its pages drawn, given a text layer, changed in place, and joined."""
