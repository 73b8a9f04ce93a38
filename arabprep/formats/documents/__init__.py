"""Pages out, as XML, CSV, Markdown and Word; and a user's PAGE or ALTO in."""
