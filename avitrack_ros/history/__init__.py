"""Turnarounds, their database, and outputs to other systems. docs/history.md describes them."""
