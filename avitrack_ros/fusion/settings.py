"""The settings of the `kalman` fusion plugin. Each switch turns one part off, so that its worth can be measured."""

from typing import Literal

from avitrack_ros.lanes.hidden import Prediction
from avitrack_ros.plugins.settings import Settings, setting


class KalmanSettings(Settings):
    gate: float = setting(13.8, "Largest squared Mahalanobis distance of a match, in position", "", 1, 100)
    extended_gate: bool = setting(True, "Velocity and category must agree too, unless nothing else matches")
    least_confidence: float = setting(0.05, "Observations with less confidence are discarded", "", 0, 1)
    combination: Literal["accumulation", "intersection"] = setting("accumulation", "How cameras' covariances combine")
    rounds: int = setting(2, "Times that each camera is associated, knowing what the others saw", "", 1, 10)
    epipolar: bool = setting(True, "Find the height of what does not stand on the ground")
    occupancy: bool = setting(True, "Find people where the silhouettes of all views cross")
    bodies: bool = setting(True, "Follow vehicles and aircraft by fitting their models to all silhouettes")
    negative_evidence: bool = setting(True, "A camera that should see an object and does not counts against it")
    motion_models: bool = setting(True, "People turn on the spot, vehicles steer, and both stop")
    appearance: bool = setting(True, "Tell objects apart by colour, and know them again after a gap")
    continuity: bool = setting(True, "Prefer the track that an image track fed last time")
    coherency: bool = setting(True, "Merge tracks that follow one object, and hold back its parts")
    correct_cameras: bool = setting(True, "Take each camera's standing error out of its observations")
    common_error: float = setting(0.12, "Error that all cameras share, added to the published covariance", "m", 0, 10)
    coast_time: float = setting(0.5, "A track that nobody sees is still reported for this long", "s", 0, 60)
    memory: float = setting(2.0, "and is looked for this long, or while its place is hidden", "s", 0, 600)
    recall: float = setting(30.0, "and is known again by colour and size for this long", "s", 0, 3600)
    prediction: Prediction = setting("lanes", "How a vehicle that is hidden on a lane is taken to move")
    absence: float = setting(60.0, "and for how long it is expected to come out", "s", 0, 3600)
