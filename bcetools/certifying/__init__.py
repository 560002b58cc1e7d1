"""Writes certificates. The checker, in `verify`, shares only their format with this."""
