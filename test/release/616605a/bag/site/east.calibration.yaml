%YAML 1.2
---
avitrack_calibration: 1
image_width: 320
image_height: 240
camera_matrix: !!opencv-matrix
   rows: 3
   cols: 3
   dt: d
   data: [ 307.35714031538657, 0., 159.5, 0., 307.35714031538657, 119.5,
       0., 0., 1. ]
distortion_model: plumb_bob
distortion_coefficients: !!opencv-matrix
   rows: 1
   cols: 5
   dt: d
   data: [ -0.14999999999999999, 0.029999999999999999, 0., 0., 0. ]
rvec: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [ 1.8077778566755422, 1.0339514121994589, -0.64961941979307847 ]
tvec: !!opencv-matrix
   rows: 3
   cols: 1
   dt: d
   data: [ -5.5511151231257827e-16, 0.45046779140161197,
       22.108755703768356 ]
