"""One file for each output format. In every one, a name stays text."""
