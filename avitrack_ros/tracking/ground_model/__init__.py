"""Magee's foreground models on the ground plane."""
