"""Compiles the chosen plugins' kernels before the first real frame, by running them on a made-up scene."""

from collections.abc import Mapping
from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.camera.static.left_objects_kernel import total_nearest
from avitrack_ros.coverage.line_of_sight import LineOfSight
from avitrack_ros.geometry.calibration import Calibration
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.motion.layers import Layer
from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.recogniser import Recogniser
from avitrack_ros.pipeline.warm_up_scene import EYES, FRAMES, LAYOUT, PERIOD, SIZE, detections, image_tracks, picture
from avitrack_ros.records.category import likeliest
from avitrack_ros.records.crops import crop_of
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.image_track import ImageTrack, ImageTracks
from avitrack_ros.records.observation import Instant, Observations
from avitrack_ros.records.packing_kernel import pack, unpack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.view import CameraState, View
from avitrack_ros.shapes.library import built_in
from avitrack_ros.shapes.projection import project
from avitrack_ros.site.layout import Layout
from avitrack_ros.site.site import Site, SiteCamera


def warm_up(site: Site, fusing: bool = True) -> None:
    """Also keeps OpenCV on the calling thread: the cameras, not each picture, are spread over the cores.

    Fusion comes first. While its kernels compile, another process can put the cameras' into the cache.
    """
    cv2.setNumThreads(1)
    models = {name: Camera.looking_at(eye, (0, 0, 0), SIZE, 45) for name, eye in EYES.items()}
    kinds = {(bool(c.entry.detections), *(p.name for p in c.plugins.values())): c for c in site.cameras.values()}
    for kind in kinds.values():
        cameras = {name: _placed(kind, name, model) for name, model in models.items()}
        entries = {name: camera.entry for name, camera in cameras.items()}
        scene = replace(site, file=site.file.model_copy(update=LAYOUT | {"cameras": entries}), cameras=cameras)
        if fusing:
            _fuse(scene, _instants(scene, models))
        _track(scene, cameras["a"], models["a"])
        if not kind.entry.detections:
            _park_once()
            _fit_once(
                Recogniser(replace(scene, shapes=built_in(), models_folder=None), cameras["a"]), kind, models["a"]
            )
    models["a"].heights((0, 0), (0, 0))  # needed only once someone leaves the ground
    unpack(pack(np.zeros(1, np.uint32), 1), 1)  # and these only for messages


def _track(scene: Site, camera: SiteCamera, model: Camera) -> None:
    pipeline, recogniser = CameraPipeline(scene, camera), Recogniser(scene, camera)
    for index in range(FRAMES):
        frame = detections(model, index) if camera.entry.detections else picture(model, index)
        if (tracks := pipeline.process(frame)) is not None:
            recogniser.observe(tracks)


def _instants(scene: Site, models: Mapping[str, Camera]) -> list[Instant]:
    """The last few are from one camera alone, which takes another way through fusion."""
    recognisers = {name: Recogniser(scene, camera) for name, camera in scene.cameras.items()}

    def seen(name: str, index: int) -> Observations:
        as_boxes = bool(scene.cameras[name].entry.detections)
        return recognisers[name].observe(image_tracks(name, models[name], index, as_boxes))

    return [
        Instant(index * PERIOD, tuple(seen(name, index) for name in (models if index < FRAMES - 3 else "a")))
        for index in range(FRAMES)
    ]


def _fuse(scene: Site, instants: list[Instant]) -> None:
    fusion, sight, middle = build_fusion(scene), LineOfSight(scene), instants[FRAMES // 2]
    for instant in instants:
        sight.survey(instant.cameras, fusion.update(instant).tracks)
    sight.could_hide(middle.cameras, (), np.zeros(2), 1.0)
    _fuse_other_evidence(scene, *instants[FRAMES // 2 : FRAMES // 2 + 2])


def _fuse_other_evidence(scene: Site, first: Instant, second: Instant) -> None:
    """Boxes alone, a detector's results, and people whom one camera sees and the others do not."""
    fusion = build_fusion(scene)
    fusion.update(Instant(first.stamp, tuple(map(_as_boxes, first.cameras))))
    fusion.update(Instant(second.stamp, tuple(_with_result(_as_boxes(seen)) for seen in second.cameras)))
    empty = (replace(seen, observations=()) for seen in first.cameras[1:])
    build_fusion(scene).update(Instant(first.stamp, (*first.cameras[:1], *empty)))


def _with_result(seen: Observations) -> Observations:
    """As if a detector had examined the whole frame, and found all that is tracked in it."""
    found = tuple(Spotted(one.track.box, 0.9, likeliest(one.categories)) for one in seen.observations)
    return replace(seen, detector_results=(DetectorResult(seen.view.stamp, np.array([0.0, 0.0, *SIZE]), 4.0, found),))


def _as_boxes(seen: Observations) -> Observations:
    """What the silhouettes leave unexplained goes the way of a detector's boxes."""
    bare = (replace(one, track=replace(one.track, silhouette=None)) for one in seen.observations)
    return replace(seen, observations=tuple(bare))


def _park_once() -> None:
    """Nothing in the scene stands for long enough."""
    image, body = np.zeros((*SIZE[::-1], 3), np.uint8), np.full(SIZE[::-1], 255, np.uint8)
    layer = Layer(image, body)
    layer.explain(image, body, body.copy(), 0.1)
    layer.touches(layer.silhouette)
    total_nearest(*np.zeros((2, 3, 2), np.int16))


def _fit_once(recogniser: Recogniser, camera: SiteCamera, model: Camera) -> None:
    """Of a van beside a post, whether or not the scene's tracks would be given a fit."""
    frame, post = picture(model, FRAMES), {"outline": rectangle((2, 0), 0, 1, 1).tolist(), "height": 3}
    view = View(camera.name, frame.stamp, 0, SIZE, PERIOD, model, CameraState.OK, 0, None)
    context = replace(recogniser.context(view), layout=Layout.model_validate({"structures": {"post": post}}))
    outline = project(context.shapes["van"], np.array([0.0, 3, 0]), model).facets >= 0
    box = np.array(cv2.boundingRect(outline.astype(np.uint8)), float)
    track = ImageTrack(1, box, np.ones(2), 1.0, True, silhouette=Silhouette.of(outline), crop=crop_of(frame, box))
    camera.plugins["fitter"].build(context).fit(track, ImageTracks(view, (track,)), np.random.default_rng(0))


def _placed(camera: SiteCamera, name: str, model: Camera) -> SiteCamera:
    entry = camera.entry.model_copy(update={"ignore": (), "privacy": ()})
    plugins = {role: choice for role, choice in camera.plugins.items() if role != "detector"}  # it has no kernels
    return replace(camera, name=name, calibration=Calibration.of(model), entry=entry, plugins=plugins)
