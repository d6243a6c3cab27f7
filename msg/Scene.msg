# All that the activity node needs of one instant. Programs of your own should use tracks, coverage and status.

std_msgs/Header header
TrackArray tracks
IdCorrection[] corrections
CameraStatus[] cameras  # only name and state are set
int64 period            # nanoseconds between the fastest healthy camera's frames
bool surveyed           # whether the coverage is new at this instant
float64[2] origin       # of the coverage: x and y of its first cell's outer corner
float64 cell            # metres
uint32 columns
int8[] cells
