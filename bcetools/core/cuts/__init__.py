"""Cuts in arc variables: from nogoods (Section 4), and from fractional solutions."""
