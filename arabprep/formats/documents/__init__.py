"""Write pages as XML, JSON, CSV, Markdown and Word, and read a user's PAGE or ALTO."""
