# An eight-camera stand to copy. Put in your own sources, lenses and poses, then run `avitrack check` on the copy.
# Lengths are in metres, in one world frame with z up. Paths are relative to this file. docs/site.md lists every key.
version: 1
name: stand-42

# Tracks are reported inside this polygon. Here the terminal runs along y = 0.
area: [[0, 0], [60, 0], [60, 70], [0, 70]]

# Set this only if nothing is parked on the stand when tracking starts.
starts_empty: false

structures:
  terminal: {outline: [[-10, -20], [70, -20], [70, -7], [-10, -7]], height: 13}
stop_marks:
  narrow_body: {position: [30, 14], heading_deg: -90}   # where the nose wheel stops, and which way it points
  # A mark that serves one type can say so, as in  model: narrow_body
jet_bridge: {pivot: [46, 0], parked: [42, 11], reach: 24}
lanes:
  service_road: {points: [[0, 4], [60, 4]], width: 6, two_way: true}

# Zones, lines, milestones and alerts, beside the built-in ones: docs/activity.md.
zones:
  equipment_park: {outline: [[2, 10], [8, 10], [8, 40], [2, 40]], speed_limit: 3}
lines:
  road_west: {points: [[1, 1], [1, 7]], who: vehicle}
alerts: {engine_run_down: 60, speed_limit: 5.5}
# datum: {latitude: 43.63, longitude: 1.37, heading_deg: 30}     # gives map -> apron, and latitude and longitude
# vehicles: {tug: {length: 3, width: 1.5, height: 2}}            # a feed of its own: docs/guidance.md
# mqtt: {broker: "mqtt://127.0.0.1:1883"}
# time_zone: Europe/Paris
# history: {database: "postgresql://avitrack:${DB_PASSWORD}@127.0.0.1/apron", schedule: flights.csv}
# outputs: {aodb: {plugin: webhook, url: "http://127.0.0.1:9000/avitrack", only: [milestone, correction]}}

# The types that are recognised: `avitrack models list` shows them, and `avitrack models add` makes your own.
# models: models                                        # a folder of your own model files and learned textures
# without_models: [wide_body, four_engine_wide_body]    # types that never come here

# A source is a video file, a folder of images, an image topic, a device, or an address such as
# "rtsp://viewer:${PASSWORD}@192.0.2.10/stream1". The pose maps world to optical frame, as OpenCV's
# solvePnP gives it; leave it out if the calibration file has one.
cameras:
  terminal_left:
    source: topic:/cameras/terminal_left/image_raw
    calibration: lens.yaml
    pose: {rvec: [1.8220, -0.5516, 0.4013], tvec: [-7.211, 13.320, 4.310]}
  terminal_centre:
    source: topic:/cameras/terminal_centre/image_raw
    calibration: lens.yaml
    pose: {rvec: [1.9693, 0.0000, 0.0000], tvec: [-30.000, 12.418, 11.739]}
  terminal_right:
    source: topic:/cameras/terminal_right/image_raw
    calibration: lens.yaml
    pose: {rvec: [1.8220, 0.5516, -0.4013], tvec: [-42.712, 3.074, 35.976]}
  mast_left_near:
    source: topic:/cameras/mast_left_near/image_raw
    calibration: lens.yaml
    pose: {rvec: [1.5771, -1.1987, 0.8740], tvec: [22.803, 11.458, 3.568]}
  mast_right_near:
    source: topic:/cameras/mast_right_near/image_raw
    calibration: lens.yaml
    pose: {rvec: [1.5771, 1.1987, -0.8740], tvec: [-38.862, -6.220, 58.609]}
  mast_left_far:
    source: topic:/cameras/mast_left_far/image_raw
    calibration: lens.yaml
    pose: {rvec: [1.0042, -1.8764, 1.4268], tvec: [43.267, 1.927, 37.951]}
  mast_right_far:
    source: topic:/cameras/mast_right_far/image_raw
    calibration: lens.yaml
    pose: {rvec: [1.0042, 1.8764, -1.4268], tvec: [-9.985, -11.415, 86.058]}
  mast_tail:
    source: topic:/cameras/mast_tail/image_raw
    calibration: lens.yaml
    pose: {rvec: [0.5880, -2.1749, 1.6949], tvec: [42.037, -3.060, 69.451]}
    # Any camera can also have:
    # fps: 12.5                                           # overrides a file's own rate
    # time_offset: -0.04                                  # seconds added to its stamps
    # ignore: [[[0, 0], [1, 0], [1, 0.15], [0, 0.15]]]    # polygons in fractions of the picture; nothing is found there
    # privacy: [[[0.8, 0], [1, 0], [1, 0.3]]]             # blanked as each frame is captured
    # pipeline: {tracker: {least_area: 0.3}}              # settings for this camera alone

# Plugins and their settings; `avitrack plugins` lists them all. These are the defaults.
pipeline:
  tracker: {plugin: klt}
  fusion: {plugin: multi_bernoulli, fleet: []}            # name the types that come here, if they are few
