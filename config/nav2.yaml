# For a Nav2 vehicle that the site lists as  vehicles: {tug: {length: 3, width: 1.5, height: 2}}. Merge it into your own
# parameters, and keep the vehicle's own sensors. docs/guidance.md explains it. This is not a certified safety system.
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

planner_server:
  ros__parameters:
    GridBased:
      plugin: "nav2_navfn_planner::NavfnPlanner"
      allow_unknown: false

collision_monitor:
  ros__parameters:
    base_frame_id: base_link
    source_timeout: 0.7               # a silent source stops the vehicle
    polygons: [ahead]
    ahead:
      type: polygon
      points: "[[6.0, 1.25], [6.0, -1.25], [1.5, -1.25], [1.5, 1.25]]"
      action_type: stop
      min_points: 1
    observation_sources: [apron]
    apron:
      type: pointcloud
      topic: /avitrack/tug/obstacles
      min_height: 0.0
      max_height: 30.0                # the feed has left out what the vehicle passes under
