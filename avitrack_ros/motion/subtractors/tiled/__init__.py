"""The default subtractor, which works tile by tile."""
