# The detector's results that came due with one of a camera's frames. It is sent before that frame's image tracks.
# A live run sends none for a frame without results; a lossless run sends one for every frame.

std_msgs/Header header  # that frame's stamp; the camera's optical frame
DetectorResult[] results
