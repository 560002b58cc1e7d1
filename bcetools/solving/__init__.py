"""One run: which master, when the heuristics run, and what is known so far."""
