"""Pictures. Importing any of them loads matplotlib."""
