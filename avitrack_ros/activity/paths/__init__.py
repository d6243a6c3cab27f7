"""Unusual paths, after Abdelkader 2005, chapter 4."""
