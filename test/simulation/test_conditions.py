from dataclasses import replace

import numpy as np
import pytest

from avitrack_ros.cli.main import main
from avitrack_ros.geometry.camera import Camera
from avitrack_ros.simulation import data_set, layout
from avitrack_ros.simulation.bodies.fleet import BaggageTug
from avitrack_ros.simulation.mesh import box
from avitrack_ros.simulation.rendering import backdrop, studio
from avitrack_ros.simulation.rendering.concrete import pour_concrete
from avitrack_ros.simulation.rendering.heat import ThermalSensor
from avitrack_ros.simulation.rendering.view import View
from avitrack_ros.simulation.rendering.weather.depth import DepthView
from avitrack_ros.simulation.rendering.weather.develop_kernel import compose, digitise
from avitrack_ros.simulation.rendering.weather.exposure import AutoExposureSensor, Layers, Look
from avitrack_ros.simulation.rendering.weather.fog import Fog
from avitrack_ros.simulation.rendering.weather.low_sun import LowSun
from avitrack_ros.simulation.rendering.weather.night import Night
from avitrack_ros.simulation.rendering.weather.night_kernel import resolve_losses
from avitrack_ros.simulation.rendering.weather.rain import Rain
from avitrack_ros.simulation.rendering.weather.streak_kernel import draw_streaks
from avitrack_ros.simulation.rendering.weather.thermal import ThermalRecorder
from avitrack_ros.simulation.script.timeline import Timeline

SIZE = (240, 144)
CAMERA = Camera.looking_at((0, -17, 13), (0, 5, 0), SIZE, 60)
GREY = np.full((*SIZE[::-1], 3), 150, np.uint8)


def rng():
    return np.random.default_rng(0)


def ground_of(camera):
    return camera.to_ground(np.mgrid[: SIZE[0], : SIZE[1]].T.reshape(-1, 2))[:, :2].reshape(*SIZE[::-1], 2)


def shot(weather, *meshes, time_s=0.0):
    recorder = weather.recorder(CAMERA, GREY, ground_of(CAMERA), rng())
    return recorder.record([weather.light.light(mesh) for mesh in meshes], time_s)


def level(picture, *point_m):
    u, v = CAMERA.project(np.array([point_m], float))[0].round().astype(int)
    return picture[v - 1 : v + 2, u - 1 : u + 2].mean()


def block(x_m, y_m, height_m=4.0):
    return box((x_m - 2, x_m + 2), (y_m, y_m + 1), (0, height_m), (10, 10, 10))


def test_conditions_change_the_videos_and_the_name_but_not_the_truth(tmp_path, monkeypatch):
    monkeypatch.setattr(backdrop, "pour_concrete", lambda seed, texels, m: pour_concrete(seed, texels // 8, 8 * m))
    monkeypatch.setattr(data_set, "true_cameras", lambda *_: {"terminal_centre": CAMERA})
    monkeypatch.setattr(studio, "surroundings", lambda *_: [])
    day, night = tmp_path / "day", tmp_path / "night"
    options = ["--scenario", "hazards", "--duration", "0.1"]
    assert main(["simulate", str(day), *options]) == 0
    assert main(["simulate", str(night), *options, "--conditions", "night"]) == 0
    files = [path.relative_to(day) for path in day.rglob("[!.]*") if path.is_file()]
    differing = {str(name) for name in files if (day / name).read_bytes() != (night / name).read_bytes()}
    assert differing == {"site.yaml", "terminal_centre.mp4"}
    assert (night / "site.yaml").read_text() == (day / "site.yaml").read_text().replace("hazards-0", "hazards-0-night")


def test_unknown_conditions_are_refused_before_anything_is_written(tmp_path, capsys):
    assert main(["simulate", str(tmp_path / "out"), "--conditions", "nihgt"]) != 0
    assert "night" in capsys.readouterr().err and not (tmp_path / "out").exists()


def test_each_pixel_has_the_range_of_what_it_shows():
    view = DepthView(CAMERA, GREY, ground_of(CAMERA))
    u, v = CAMERA.project(np.array([(8.0, 5.0, 3.0)]))[0].round().astype(int)
    behind_m = view.ranges_m[v, u]
    view.draw([Fog(rng()).light.light(block(8, 5))])
    assert view.ranges_m[v, u] == pytest.approx(np.linalg.norm(CAMERA.centre - (8, 5, 3)), abs=0.2)
    assert view.bare[v, u] == 0
    view.draw([])
    assert view.ranges_m[v, u] == pytest.approx(behind_m) and view.bare.all()


def test_fog_pales_a_black_block_by_its_range_and_drifts_slowly():
    fog = Fog(rng())
    picture = shot(fog, block(-5, 0), block(5, 22))
    near, far = np.linalg.norm(CAMERA.centre - [(-5, 0, 2), (5, 22, 2)], axis=1)
    wanted = np.sqrt((1 - 0.05 ** (far / fog.visibility_m(0))) / (1 - 0.05 ** (near / fog.visibility_m(0))))
    assert level(picture, 5, 22, 2) / level(picture, -5, 0, 2) == pytest.approx(wanted, rel=0.06)
    visibilities = [fog.visibility_m(second) for second in range(240)]
    assert 80 <= min(visibilities) < max(visibilities) - 15 <= 105 and np.abs(np.diff(visibilities)).max() < 1.5


def test_wet_ground_mirrors_a_block_more_at_a_grazing_angle():
    rain = Rain(rng())
    empty, picture = shot(rain), shot(rain, block(0, 0), block(0, 25))
    gain = level(picture, 8, 5, 0) / level(empty, 8, 5, 0)
    near, far = (level(picture, 0, y, -3) / level(empty, 0, y, -3) / gain for y in (0, 25))
    assert far < near - 0.05 and near < 0.95


def test_night_is_dark_noisy_warm_and_unevenly_lit_with_shadows():
    night = Night(rng(), [], layout.MASTS_M)
    recorder = night.recorder(CAMERA, GREY, ground_of(CAMERA), rng())
    first, second = (recorder.record([], time_s).astype(float) for time_s in (0.0, 0.1))
    assert 35 < first.mean() < 50 and 3.5 < (first - second).std() / np.sqrt(2) < 5
    assert first[..., 2].mean() > 1.15 * first[..., 0].mean()
    pool, beyond = night.light.on_ground(np.array([(15.0, 5.0), (0.0, 100.0)])).sum(axis=1)
    assert pool > 20 * beyond
    one_mast = Night(rng(), [], layout.MASTS_M[:1])
    assert level(shot(one_mast, block(-5, 5)), -1, 5.7, 0) < 0.7 * level(shot(one_mast), -1, 5.7, 0)


def test_headlights_shine_only_while_a_vehicle_drives():
    timeline = Timeline(30.0, [])
    tug = timeline.add(BaggageTug(rng()), (0.0, 10.0), -np.pi / 2)
    timeline.drive(tug, [(0.0, 0.0)], 3.0, 10.0)
    night = Night(rng(), [tug], layout.MASTS_M)
    parked, starting = (shot(night, tug.body.posed(tug.states[0]), time_s=time_s) for time_s in (0.0, 9.5))
    assert level(starting, 0, 3, 0) > 1.5 * level(parked, 0, 3, 0)
    assert level(starting, 0, 18, 0) <= level(parked, 0, 18, 0)
    assert starting.max() == 255 and parked.max() < 150


def test_a_low_sun_casts_long_shadows_and_dazzles_only_cameras_that_face_it():
    sun = LowSun(rng())
    assert (
        4.7 < np.hypot(*sun.light.light(box((0, 0.01), (0, 0.01), (0, 1), (9, 9, 9))).shadow_points_m.T[:2]).max() < 7.2
    )
    towards = 20 * sun.light.to_sun * (1, 1, 0)
    facing, away = (Camera.looking_at((0, 0, 10), sign * towards, SIZE, 60) for sign in (1, -1))
    glare = sun.glare(facing, ground_of(facing))
    assert glare[0].mean() > 2 * glare[-1].mean() > 0 and not sun.glare(away, ground_of(away)).any()


@pytest.mark.parametrize(("weather", "least", "most"), [(Fog, 0.6, 0.85), (Rain, 0.5, 0.6), (LowSun, 0.99, 1.01)])
def test_only_rain_and_fog_take_a_thermal_cameras_contrast(weather, least, most):
    chosen, ground_m = weather(rng()), ground_of(CAMERA)
    cold = [replace(lit := chosen.light.light(block(0, 5)), colours=np.zeros_like(lit.colours))]
    recorder = ThermalRecorder(chosen, DepthView(CAMERA, GREY, ground_m), ThermalSensor(rng(), SIZE[::-1], 16))
    clear = ThermalSensor(rng(), SIZE[::-1], 16).record(*View(CAMERA, GREY).draw(cold), 0.0)
    seen, whole = (level(picture, 4, 5, 0) - level(picture, 0, 5, 2) for picture in (recorder.record(cold, 0.0), clear))
    assert least < seen / whole < most


def test_the_exposure_follows_a_brighter_scene_within_seconds():
    sensor = AutoExposureSensor(rng(), (32, 32), Look(100.0, 1.0, (0, 0, 0), (0, 0, 0)))
    ones, shade = np.ones((32, 32), np.float32), np.zeros((32, 32), np.uint8)
    before, just_after, later = (
        sensor.record(Layers(np.full((3, 32, 32), grey, np.uint8), shade, ones, 0 * ones), time_s).mean()
        for grey, time_s in ((50, 0.0), (75, 0.1), (75, 8.0))
    )
    assert just_after > 1.4 * before and later == pytest.approx(before, rel=0.02)


def test_developing_matches_numpy():
    plane, shade, mirrored = rng().integers(0, 253, (3, 500), np.uint8)
    (lit, gloss, veil, shared, own), levels = 1.5 * rng().random((5, 500), np.float32), np.empty(500, np.float32)
    compose(plane, shade, lit, mirrored, gloss, veil, 0.5, 200.0, levels)
    linear = plane**2.0 * (lit - 0.5 * shade / 252 * np.minimum(lit, 1)) + mirrored**2.0 * gloss + 200**2 * veil
    assert np.allclose(levels, np.sqrt(linear), rtol=1e-4)
    exposed = 1.2 * levels * lit
    wanted = np.clip(exposed + (0.8 * shared + 0.6 * own) * (4 + 0.008 * exposed), 0, 255)
    assert np.allclose(digitise(levels, lit, shared, own, 1.2, 4.0), wanted, atol=0.51)


def test_lost_light_matches_numpy_in_dirty_tiles_only():
    bits, shares = rng().integers(0, 8, (32, 64), np.uint8), rng().integers(0, 80, (16, 32, 3), np.uint8)
    lost = np.zeros((16, 32), np.uint8)
    resolve_losses(np.array([[True, False]]), np.ones_like(lost), bits, shares, lost)
    wanted = ((bits[..., None] >> np.arange(3) & 1).reshape(16, 2, 32, 2, 3).sum((1, 3)) * shares).sum(2) // 4
    assert np.array_equal(lost[:, :16], wanted[:, :16]) and not lost[:, 16:].any()


def test_a_streak_leans_and_stops_at_the_pictures_edge():
    picture = np.zeros((4, 8, 3), np.uint8)
    draw_streaks(picture, np.array([(1.0, 0.0, 9.0, 1.0, 0.5), (-5.0, -3.0, 5.0, 0.0, 1.0)]), 200.0)
    assert np.array_equal(picture[..., 0], 100 * np.eye(4, 8, 1))
