version: 1
name: released
zones:
  keep_out:
    outline:
    - [0.0, -6.0]
    - [3.0, -6.0]
    - [3.0, 0.0]
    - [0.0, 0.0]
    who: [person]
    armed: always
lines:
  gate:
    points:
    - [-3.0, 0.0]
    - [-3.0, 7.0]
    who: [vehicle]
area:
- [-7.0, -7.0]
- [7.0, -7.0]
- [7.0, 7.0]
- [-7.0, 7.0]
starts_empty: true
lanes:
  road:
    points:
    - [-15.0, 3.0]
    - [7.0, 3.0]
    width: 4.0
cameras:
  south: {source: 'topic:/avitrack/south/image_raw/compressed', calibration: south.calibration.yaml}
  east: {source: 'topic:/avitrack/east/image_raw/compressed', calibration: east.calibration.yaml}
pipeline:
  classifier: {plugin: gaussian_mixture, learned: classifier.learned.yaml}
  paths: {learned: paths.learned.yaml}
models: models
without_models: [van]
start_time: '2026-05-01T06:30:00Z'
datum: {latitude: 43.63, longitude: 1.37, heading_deg: 30.0}
