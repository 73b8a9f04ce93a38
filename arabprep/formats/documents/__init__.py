"""Pages out, as XML, CSV, Markdown and Word."""
