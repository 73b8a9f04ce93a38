"""Our own reader. It knows only line images and text."""
