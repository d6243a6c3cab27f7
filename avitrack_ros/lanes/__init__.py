"""The site's lanes, and where a vehicle that keeps to them will be."""
