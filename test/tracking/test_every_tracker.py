"""What every tracker promises with every subtractor, and what is each paper's own."""

from collections import Counter
from functools import cache
from itertools import count

import numpy as np
import pytest
from scenes import FPS, draw_figure, figure_box, floor, picture, ring_camera, two_walkers

from avitrack_ros.errors import InputError
from avitrack_ros.geometry import boxes
from avitrack_ros.pipeline.camera import CameraPipeline
from avitrack_ros.plugins import registry
from avitrack_ros.plugins.context import CameraContext
from avitrack_ros.records.foreground import Foreground
from avitrack_ros.records.frame import Frame
from avitrack_ros.records.stamps import nanoseconds
from avitrack_ros.site.layout import Layout
from avitrack_ros.site.loading import load_site, load_source
from avitrack_ros.tracking.ground_model.pixels_kernel import assign, gather
from avitrack_ros.tracking.ground_model.velocity_map import VelocityMap
from avitrack_ros.tracking.model_based.occlusion import Facets
from avitrack_ros.tracking.particle.appearance import FIXED, STABLE, WANDERING, Appearance
from avitrack_ros.tracking.particle.filter import FilterSettings, ParticleFilter

CAMERA = ring_camera(0, 4)


@cache
def frames():
    return [Frame(nanoseconds(n / FPS), n, picture(CAMERA, two_walkers(n / FPS), noise_seed=n)) for n in range(22)]


@pytest.mark.parametrize("tracker", registry.names("tracker"))
@pytest.mark.parametrize("motion", registry.names("motion"))
def test_two_walkers_keep_one_id_each(walkers, motion, tracker):
    site = load_site(walkers, [f"pipeline.motion.plugin={motion}", f"pipeline.tracker.plugin={tracker}"])
    pipeline, ids = CameraPipeline(site, site.cameras["cam0"]), Counter()
    for frame in frames():
        tracks = [track for track in pipeline.process(frame).tracks if track.confirmed]
        ids.update(track.id for track in tracks)
    true = np.array([figure_box(CAMERA, *place) for place in two_walkers(21 / FPS).values()])
    assert len(ids) == 2 and min(ids.values()) >= 8
    assert boxes.overlaps(true, np.array([track.box for track in tracks])).max(axis=1).min() > 0.55


@pytest.mark.parametrize("tracker", ["ground_model", "model_based"])
def test_a_tracker_on_the_ground_refuses_a_camera_without_a_calibration(walkers, tracker):
    with pytest.raises(InputError, match=f"'{tracker}' works on the ground, so it needs a calibration"):
        load_source(walkers.parent / "cam0.mp4", None, [f"pipeline.tracker.plugin={tracker}"])


def test_a_pixel_beyond_the_inner_distance_needs_the_models_colour():
    image, mask = np.zeros((40, 60, 3), np.uint8), np.full((40, 60), 255, np.uint8)
    image[:, 30:] = 200
    model, colours = np.array([[30.0, 20, 1 / 25, 0, 1 / 16]]), np.array([[[200.0, 200, 200, 100, 1]]])
    rows, columns = np.indices(mask.shape)
    distances = np.hypot((columns - 30) / 5, (rows - 20) / 4)
    labels = assign(mask, image, model, colours, 2.45, 3.87)
    assert np.array_equal(labels > 0, distances <= np.where(columns >= 30, 3.87, 2.45))
    (found,), pixels = gather(labels, model), np.argwhere(labels)[:, ::-1]
    assert found[0] == len(pixels)
    assert found[7:] == pytest.approx(np.cov(pixels.T, bias=True).ravel()[[0, 1, 3]])


@pytest.mark.parametrize(("agreement", "speed"), [(1.0, 4.0), (0.2, 0.0)])
def test_a_new_vehicle_starts_at_the_maps_velocity_where_traffic_agrees(tmp_path, agreement, speed):
    learned = VelocityMap(np.zeros((1, 2)), *np.array([[3.0], [0.0], [4.5], [agreement]]))
    (tmp_path / "map.yaml").write_text(learned.text("a test"))
    plugin = registry.load("tracker", "ground_model")
    context = CameraContext("c", CAMERA.size, CAMERA, Layout(), ids=count(1), folder=tmp_path)
    tracker, image = plugin(plugin.Settings(velocity_map="map.yaml"), context), picture(CAMERA, {0: (0, 0, 4, 1.8)})
    mask = np.uint8(255) * (np.abs(image.astype(int) - floor()).max(axis=2) > 12)
    tracker.update(Frame(0, 0, image), Foreground(mask))
    (track,) = tracker.update(Frame(1000, 1, image), Foreground(mask))
    assert track.ground.velocity == pytest.approx([speed, 0], abs=0.3)


def test_the_three_appearances_follow_a_change_at_once_slowly_and_never():
    look, changed = Appearance(np.full((4, 3), 100.0)), np.full((4, 3), 115.0)
    for _ in range(5):
        look.learn(changed, 0.1, 2.0)
    assert look.means[WANDERING, 0, 0] == 115 and 101 < look.means[STABLE, 0, 0] < 110
    assert look.means[FIXED, 0, 0] == 100
    assert (look.outliers(changed), look.outliers(changed + 80)) == (0, 1)


def test_a_particle_filter_widens_behind_a_post_learns_nothing_of_it_and_comes_out():
    def scene(step):
        image = floor()
        if step is not None:
            draw_figure(image, np.array([60.0 + 4 * step, 80, 20, 60]))
        image[:, 130:146] = 250
        return image

    one = ParticleFilter(FilterSettings(), scene(0), np.array([60.0, 80, 20, 60]), np.random.default_rng(0))
    counts = {False: [], True: []}
    for step in range(1, 36):
        was_occluded = one.occluded
        one.step(scene(step), scene(None), 0.1, crowded=False)
        counts[was_occluded].append(one.particles)
    assert min(counts[True]) > 1.5 * np.median(counts[False])
    assert not one.occluded
    assert one.state[:2] == pytest.approx([209.5, 109.5], abs=4)


@pytest.mark.parametrize(("colour", "fits", "occluded"), [(200, False, 0.5), (100, False, 0), (200, True, 0)])
def test_a_facet_is_occluded_only_if_its_colour_changes_and_its_flow_stops_fitting(colour, fits, occluded):
    facets, pieces = Facets(2), np.array([0, 1])
    for _ in range(5):
        assert facets.update(pieces, np.full((2, 3), 100.0), np.ones(2), 0.08) == 0
    for _ in range(20):
        share = facets.update(pieces, np.array([[100.0] * 3, [colour] * 3]), np.array([1, fits]), 0.08)
    assert share == occluded
    for _ in range(5):
        share = facets.update(pieces, np.full((2, 3), 100.0), np.ones(2), 0.08)
    assert share == 0
