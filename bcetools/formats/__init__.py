"""Reading instances, solutions and record streams. `reader` is the way in; each format has its own file."""
