"""The report of a run: one HTML page, a table of milestones, and the tracks as GeoJSON."""
