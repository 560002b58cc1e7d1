"""The search, and what it stands on. Only this part is compiled."""
