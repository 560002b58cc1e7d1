"""The master problems: LP relaxations that give bounds and candidate solutions."""
