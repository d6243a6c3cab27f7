"""Compiles the chosen plugins' kernels before the first real frame, by running them on a made-up scene."""

from dataclasses import replace

import cv2
import numpy as np

from avitrack_ros.camera.static.left_objects_kernel import total_nearest
from avitrack_ros.coverage.line_of_sight import LineOfSight
from avitrack_ros.geometry.calibration import Calibration
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.geometry.polygons import rectangle
from avitrack_ros.geometry.scale import PERSON_HEIGHT_M
from avitrack_ros.motion.layers import Layer
from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.pipeline.fusing import build_fusion
from avitrack_ros.pipeline.recogniser import Recogniser
from avitrack_ros.records.category import likeliest
from avitrack_ros.records.crops import crop_of
from avitrack_ros.records.detector_result import DetectorResult
from avitrack_ros.records.frame import Detections, Frame
from avitrack_ros.records.image_track import ImageTrack, ImageTracks
from avitrack_ros.records.observation import Instant, Observations
from avitrack_ros.records.packing_kernel import pack, unpack
from avitrack_ros.records.silhouette import Silhouette
from avitrack_ros.records.spotted import Spotted
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.records.view import CameraState, View
from avitrack_ros.shapes.library import built_in
from avitrack_ros.shapes.projection import project
from avitrack_ros.site.layout import Layout
from avitrack_ros.site.site import Site, SiteCamera

_SIZE = (160, 120)
_FRAMES = 18
_EYES = {"a": (0, -14, 6), "b": (12, 7, 6), "c": (-12, 7, 6)}
_LAYOUT = {"area": ((-6, -6), (6, -6), (6, 6), (-6, 6)), "structures": {}}


def warm_up(site: Site, fusing: bool = True) -> None:
    """Also keeps OpenCV on the calling thread: the cameras, not each picture, are spread over the cores."""
    cv2.setNumThreads(1)
    models = {name: Camera.looking_at(eye, (0, 0, 0), _SIZE, 45) for name, eye in _EYES.items()}
    models["a"].heights((0, 0), (0, 0))  # needed only once someone leaves the ground
    unpack(pack(np.zeros(1, np.uint32), 1), 1)  # and these only for messages
    kinds = {(bool(c.entry.detections), *(p.name for p in c.plugins.values())): c for c in site.cameras.values()}
    for kind in kinds.values():
        cameras = {name: _placed(kind, name, model) for name, model in models.items()}
        entries = {name: camera.entry for name, camera in cameras.items()}
        scene = replace(site, file=site.file.model_copy(update=_LAYOUT | {"cameras": entries}), cameras=cameras)
        stages = [(models[name], CameraPipeline(scene, c), Recogniser(scene, c)) for name, c in cameras.items()]
        if not kind.entry.detections:
            _park_once()
            _fit_once(
                Recogniser(replace(scene, shapes=built_in(), models_folder=None), cameras["a"]), kind, models["a"]
            )
        instants = []
        for index in range(_FRAMES):
            frames = []  # at the end from one camera alone, which takes another way through fusion
            for model, pipeline, recogniser in stages if index < _FRAMES - 3 else stages[:1]:
                frame = _frame(model, index, as_boxes=bool(kind.entry.detections))
                if (tracks := pipeline.process(frame)) is not None:
                    frames.append(recogniser.observe(tracks))
            instants.append(Instant(frame.stamp, tuple(frames)))
        if fusing:
            _fuse(scene, instants)


def _fuse(scene: Site, instants: list[Instant]) -> None:
    fusion, sight, middle = build_fusion(scene), LineOfSight(scene), instants[_FRAMES // 2]
    for instant in instants:
        sight.survey(instant.cameras, fusion.update(instant).tracks)
    sight.could_hide(middle.cameras, (), np.zeros(2), 1.0)
    _fuse_other_evidence(scene, *instants[_FRAMES // 2 : _FRAMES // 2 + 2])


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
    return replace(seen, detector_results=(DetectorResult(seen.view.stamp, np.array([0.0, 0.0, *_SIZE]), 4.0, found),))


def _as_boxes(seen: Observations) -> Observations:
    """What the silhouettes leave unexplained goes the way of a detector's boxes."""
    bare = (replace(one, track=replace(one.track, silhouette=None)) for one in seen.observations)
    return replace(seen, observations=tuple(bare))


def _park_once() -> None:
    """Nothing in the scene stands for long enough."""
    image, body = np.zeros((*_SIZE[::-1], 3), np.uint8), np.full(_SIZE[::-1], 255, np.uint8)
    layer = Layer(image, body)
    layer.explain(image, body, body.copy(), 0.1)
    layer.touches(layer.silhouette)
    total_nearest(*np.zeros((2, 3, 2), np.int16))


def _fit_once(recogniser: Recogniser, camera: SiteCamera, model: Camera) -> None:
    """Of a van beside a post, whether or not the scene's tracks would be given a fit."""
    frame, post = _frame(model, _FRAMES, as_boxes=False), {"outline": rectangle((2, 0), 0, 1, 1).tolist(), "height": 3}
    view = View(camera.name, frame.stamp, 0, _SIZE, nanoseconds(0.25), model, CameraState.OK, 0, None)
    context = replace(recogniser.context(view), layout=Layout.model_validate({"structures": {"post": post}}))
    outline = project(context.shapes["van"], np.array([0.0, 3, 0]), model).facets >= 0
    box = np.array(cv2.boundingRect(outline.astype(np.uint8)), float)
    if isinstance(frame, Frame):
        track = ImageTrack(1, box, np.ones(2), 1.0, True, silhouette=Silhouette.of(outline), crop=crop_of(frame, box))
        camera.plugins["fitter"].build(context).fit(track, ImageTracks(view, (track,)), np.random.default_rng(0))


def _placed(camera: SiteCamera, name: str, model: Camera) -> SiteCamera:
    entry = camera.entry.model_copy(update={"ignore": (), "privacy": ()})
    plugins = {role: choice for role, choice in camera.plugins.items() if role != "detector"}  # it has no kernels
    return replace(camera, name=name, calibration=Calibration.of(model), entry=entry, plugins=plugins)


def _frame(model: Camera, index: int, as_boxes: bool) -> Frame | Detections:
    """Two crates leave ghosts, two people cross, and then a van stops among them."""
    stamp, x = nanoseconds(index / 4), (index - _FRAMES / 2) / 4
    objects = [(x, 0.0, 0.4, PERSON_HEIGHT_M), (-x, 0.5, 0.4, PERSON_HEIGHT_M)]
    if index <= 1:
        objects = [(3.0, -3.0, 1.0, 1.0), (-3.0, -3.0, 1.0, 1.0)]
    if index >= _FRAMES // 2:
        objects.append((min(2 * x - 1, 0), 3.0, 3.0, 2.2))
    image = np.random.default_rng(0).integers(110, 130, (*_SIZE[::-1], 3), np.uint8)
    image[:, np.arange(_SIZE[0]) % 80 < 8] += 120  # painted lines, or the cameras would report fog
    pattern, found = np.random.default_rng(1).integers(0, 60, image.shape, np.uint8), []
    for *place, side, height in objects:
        corners = [(*corner, z) for corner in rectangle(place, 0, side, side) for z in (0, height)]
        pixels = model.project(corners).round().clip(0, _SIZE).astype(int)
        (left, top), (width, tall) = pixels.min(axis=0), np.ptp(pixels, axis=0)
        image[top : top + tall, left : left + width] = pattern[:tall, :width]
        found.append((left, top, width, tall))
    if as_boxes:
        return Detections(stamp, index, _SIZE, np.array(found, float), np.ones(len(found)), "person")
    return Frame(stamp, index, image)
