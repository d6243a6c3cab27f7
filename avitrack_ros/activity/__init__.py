"""What the tracks mean: events, zones and predictions."""
