rosbag2_bagfile_information:
  version: 5
  storage_identifier: mcap
  starting_time:
    nanoseconds_since_epoch: 0
  duration:
    nanoseconds: 13800000000
  message_count: 373
  topics_with_message_count:
  - topic_metadata:
      name: /avitrack/tracks
      type: avitrack_ros/msg/TrackArray
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:
        2\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 70
  - topic_metadata:
      name: /avitrack/corrections
      type: avitrack_ros/msg/IdCorrection
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:
        2\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 0
  - topic_metadata:
      name: /avitrack/status
      type: avitrack_ros/msg/Status
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:
        2\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 11
  - topic_metadata:
      name: /avitrack/events
      type: avitrack_ros/msg/Event
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 100\n  reliability: 1\n  durability:
        1\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 8
  - topic_metadata:
      name: /avitrack/declarations
      type: avitrack_ros/msg/DeclarationArray
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 100\n  reliability: 1\n  durability:
        1\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 1
  - topic_metadata:
      name: /tf_static
      type: tf2_msgs/msg/TFMessage
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 100\n  reliability: 1\n  durability:
        1\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 3
  - topic_metadata:
      name: /avitrack/east/observations
      type: avitrack_ros/msg/ObservationArray
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:
        2\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 70
  - topic_metadata:
      name: /avitrack/east/camera_info
      type: sensor_msgs/msg/CameraInfo
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:
        2\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 70
  - topic_metadata:
      name: /avitrack/south/observations
      type: avitrack_ros/msg/ObservationArray
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:
        2\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 70
  - topic_metadata:
      name: /avitrack/south/camera_info
      type: sensor_msgs/msg/CameraInfo
      serialization_format: cdr
      offered_qos_profiles: "- history: 1\n  depth: 10\n  reliability: 1\n  durability:
        2\n  deadline:\n    sec: 9223372036\n    nsec: 854775807\n  lifespan:\n    sec:
        9223372036\n    nsec: 854775807\n  liveliness_lease_duration:\n    sec: 9223372036\n
        \   nsec: 854775807\n  liveliness: 1\n  avoid_ros_namespace_conventions: false\n"
    message_count: 70
  compression_format: ''
  compression_mode: ''
  relative_file_paths:
  - recording_0.mcap
  files:
  - path: recording_0.mcap
    starting_time:
      nanoseconds_since_epoch: 0
    duration:
      nanoseconds: 13800000000
    message_count: 373
