%YAML 1.2
---
avitrack_calibration: 1
image_width: 320
image_height: 240
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 307.36318032655396, 0., 159.5129968283255, 0.,
       307.36318032655396, 119.5, 0., 0., 1. ]
distortion_model: plumb_bob
distortion_coefficients: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: [ -1.9838429265010082e-05, 0., 0., 0., 0. ]
rvec: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [ 1.9974366777900685, -0.30792658036196574, 0.19434159386345351 ]
tvec: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [ -0.00093257502256611602, 0.45138840229381749,
       22.288624783845918 ]
