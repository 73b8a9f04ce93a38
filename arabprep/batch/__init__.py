"""Many pages, unattended: find them, run each in a worker process, and keep a record."""
