# For a Nav2 vehicle that the site lists as  vehicles: {tug: {length: 3, width: 1.5, height: 2, sight: 3}}. Merge it into
# your own parameters, and add the vehicle's own sensors to the lists, after ours. docs/guidance.md explains it. This is
# not a certified safety system.
global_costmap:
  global_costmap:
    ros__parameters:
      global_frame: map               # the site's datum joins it to the site's frame
      robot_base_frame: base_link
      update_frequency: 5.0
      rolling_window: true            # only a rolling costmap transforms a grid from another frame
      width: 120
      height: 120
      resolution: 0.25
      track_unknown_space: true       # or else unknown ground becomes free
      footprint: "[[1.5, 0.75], [1.5, -0.75], [-1.5, -0.75], [-1.5, 0.75]]"
      plugins: [apron_layer, apron_watchdog, inflation_layer]
      apron_layer:
        plugin: "nav2_costmap_2d::StaticLayer"
        map_topic: /avitrack/tug/occupancy
        map_subscribe_transient_local: true
      # A static layer never grows stale. This one marks nothing, since a cloud seen from above cannot clear its marks
      # by ray tracing; it only makes the costmap "not current" when the cloud stops.
      apron_watchdog:
        plugin: "nav2_costmap_2d::ObstacleLayer"
        footprint_clearing_enabled: false
        observation_sources: cloud
        cloud:
          topic: /avitrack/tug/obstacles
          data_type: PointCloud2
          expected_update_rate: 0.7   # despite its name, the longest silence in seconds
          marking: true
          clearing: false
          obstacle_max_range: 0.0
      inflation_layer:
        plugin: "nav2_costmap_2d::InflationLayer"
        inflation_radius: 2.5
        inflate_around_unknown: true

# Spinning and backing up look at this costmap alone, and stop at unknown ground as they do at an obstacle.
local_costmap:
  local_costmap:
    ros__parameters:
      global_frame: odom
      robot_base_frame: base_link
      update_frequency: 5.0
      publish_frequency: 5.0          # the behaviours see only what is published
      rolling_window: true
      width: 24
      height: 24
      resolution: 0.1
      track_unknown_space: true
      footprint: "[[1.5, 0.75], [1.5, -0.75], [-1.5, -0.75], [-1.5, 0.75]]"
      plugins: [apron_layer, apron_watchdog, inflation_layer]
      apron_layer:
        plugin: "nav2_costmap_2d::StaticLayer"
        map_topic: /avitrack/tug/occupancy
        map_subscribe_transient_local: true
      apron_watchdog:
        plugin: "nav2_costmap_2d::ObstacleLayer"
        footprint_clearing_enabled: false
        observation_sources: cloud
        cloud:
          topic: /avitrack/tug/obstacles
          data_type: PointCloud2
          expected_update_rate: 0.7
          marking: true
          clearing: false
          obstacle_max_range: 0.0
      inflation_layer:
        plugin: "nav2_costmap_2d::InflationLayer"
        inflation_radius: 2.5
        inflate_around_unknown: true

planner_server:
  ros__parameters:
    GridBased:
      plugin: "nav2_navfn_planner::NavfnPlanner"
      allow_unknown: false

collision_monitor:
  ros__parameters:
    base_frame_id: base_link
    source_timeout: 0.7               # a silent source stops the vehicle
    polygons: [stop_zone]
    # The first zone whose speeds hold the command is used. They suit 2 m/s ahead, 1 m/s astern and braking at 2 m/s2.
    stop_zone:
      type: velocity_polygon
      action_type: stop
      min_points: 1
      holonomic: false
      velocity_polygons: [on_the_spot, ahead, astern, any_other]
      on_the_spot:
        points: "[[2.3, 2.3], [2.3, -2.3], [-2.3, -2.3], [-2.3, 2.3]]"
        linear_min: -0.05
        linear_max: 0.05
        theta_min: -100.0
        theta_max: 100.0
      ahead:
        points: "[[6.0, 1.6], [6.0, -1.6], [-1.5, -1.0], [-1.5, 1.0]]"
        linear_min: 0.0
        linear_max: 2.0
        theta_min: -0.1
        theta_max: 0.1
      astern:
        points: "[[1.5, 1.0], [1.5, -1.0], [-4.0, -1.5], [-4.0, 1.5]]"
        linear_min: -1.0
        linear_max: 0.0
        theta_min: -0.1
        theta_max: 0.1
      any_other:                      # a curve, or a higher speed: without this, Nav2 would keep the last zone
        points: "[[6.0, 4.5], [6.0, -4.5], [-4.5, -4.5], [-4.5, 4.5]]"
        linear_min: -100.0
        linear_max: 100.0
        theta_min: -100.0
        theta_max: 100.0
    observation_sources: [apron]
    apron:
      type: pointcloud
      topic: /avitrack/tug/obstacles
      # These are heights in the base frame, which may lie above a low obstacle, and which tilts. The feed has already
      # left out what the vehicle passes under.
      min_height: -30.0
      max_height: 30.0
