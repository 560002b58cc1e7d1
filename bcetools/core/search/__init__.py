"""The search of Figure 3."""
