version: 1
name: released
area:
- [-7, -7]
- [7, -7]
- [7, 7]
- [-7, 7]
starts_empty: true
start_time: '2026-05-01T06:30:00Z'
datum: {latitude: 43.63, longitude: 1.37, heading_deg: 30}
models: models
without_models: [van]
lanes:
  road:
    points:
    - [-15, 3]
    - [7, 3]
    width: 4
zones:
  keep_out:
    outline:
    - [0, -6]
    - [3, -6]
    - [3, 0]
    - [0, 0]
    who: person
    armed: always
lines:
  gate:
    points:
    - [-3, 0]
    - [-3, 7]
    who: vehicle
cameras:
  south: {source: south.mp4, calibration: south.yaml}
  east: {source: east.mp4, calibration: east.yaml}
pipeline:
  classifier: {plugin: gaussian_mixture, learned: categories.yaml}
  paths: {learned: paths.yaml}
