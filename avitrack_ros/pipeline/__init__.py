"""The stages that offline runs and ROS nodes share, each built from the site's plugins.

`Capture` -> `CameraPipeline` -> `Recogniser` for each camera; then `Synchroniser` -> `FusionStage` for the site.
"""
