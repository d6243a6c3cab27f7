"""From bare cameras to a working site: refining calibrations, checking sources, and editing the site file."""
