"""What the worker processes run. The server itself imports only `tasks` from here."""
