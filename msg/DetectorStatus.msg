# What one camera's detector is, or why the camera has none although the site chose one.

string camera
string plugin
string description  # the model and how it is run, if the plugin says
string unavailable  # why its model cannot be had; empty for a detector that runs
