# One thing that the still-image detector has found.

float64[4] box   # left, top, width and height, in the frame's pixels
float64 score    # from 0 to 1
string category  # person, vehicle, aircraft, equipment or other
