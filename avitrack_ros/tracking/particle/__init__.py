"""Abdelkader's particle filter over appearance and motion."""
