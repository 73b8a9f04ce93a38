"""Readers of text files: transcriptions and editions, in whichever encoding."""
