"""What the server stores: its SQLite database, and the uploads and models beside it."""
