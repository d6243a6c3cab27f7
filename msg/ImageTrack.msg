# An object followed within one camera's pictures.

uint64 id                # unique within its camera
float64[4] box           # left, top, width and height, pixels from the picture's corner
float64[<=2] velocity    # pixels per second; empty until measured
float64 confidence       # from 0 to 1: that the box holds one whole object
bool confirmed           # followed for long enough to be reported
bool merged              # shares a foreground region with another object
bool stationary
Silhouette[<=1] silhouette
uint8[] colour           # a small descriptor; empty if there is none
float64[<=5] categories  # probabilities in the order of Track's constants, where a detector gave them
GroundState[<=1] ground  # from a tracker that works on the ground plane
Crop[<=1] crop           # only when a model fit is due, and never inside an Observation
Hypothesis[<=1] presumed # for something that is part of the background: what it is taken to be
Hypothesis[<=1] fit      # from a tracker that follows a facet model
