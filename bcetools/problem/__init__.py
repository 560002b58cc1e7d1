"""An instance in integers, and the plain evaluation of routes."""
