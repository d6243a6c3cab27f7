# What the still-image detector found in one region of one frame. Finding nothing there is evidence too.

builtin_interfaces/Time stamp  # of the frame that was examined
float64[4] region              # left, top, width and height of what was examined, in the frame's pixels
float64 scale                  # pixels of the model's input for each pixel of the frame
DetectedBox[] detections       # a box that touches the region's border may be cut off by it
