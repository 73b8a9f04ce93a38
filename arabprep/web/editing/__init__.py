"""A user's edits to a page's lines, as functions from one `EditablePage` to the next."""
