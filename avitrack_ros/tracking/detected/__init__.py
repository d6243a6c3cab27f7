"""Follows what a still-image detector has found, from one of its looks to the next."""
