"""Masks and their runs: what the stages that work on pictures share."""
