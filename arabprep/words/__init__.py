"""Words, sub-words and slant."""
