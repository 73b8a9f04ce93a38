"""What each line is in its document, from its looks and its words together."""
