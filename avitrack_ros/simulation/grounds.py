"""Where a scenario plays: its cameras, its roads, and what stands there that the site file leaves out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from avitrack_ros.arrays import Size
from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.simulation import layout
from avitrack_ros.simulation.layout import BridgeRoot, Fixtures, Structure

Line = tuple[tuple[float, float], ...]


@dataclass(frozen=True)
class Mount:
    position_m: tuple[float, float, float]
    target_m: tuple[float, float, float]
    field_of_view_deg: float
    size: Size = (720, 576)
    thermal_bits: int = 0
    """8 or 16 for a thermal camera."""


@dataclass(frozen=True)
class Grounds:
    mounts: Mapping[str, Mount]
    area_m: Line
    lanes_m: Mapping[str, Line]
    serves_aircraft: bool = False
    unlisted: tuple[Structure, ...] = field(default=())
    fixtures: Fixtures = layout.FIXTURES
    preferred: tuple[str, ...] = ()
    """The cameras in the order in which an airport would put them up, if that is not the order of `mounts`."""

    def seen_through(self, cameras: int | Sequence[str]) -> "Grounds":
        """With only these cameras, or with so many of them."""
        if isinstance(cameras, int):
            if not 1 <= cameras <= len(self.mounts):
                cause = f"must be from 1 to the {len(self.mounts)} that this scenario has, not {cameras}"
                raise InputError("", "--cameras", cause)
            cameras = (self.preferred or tuple(self.mounts))[:cameras]
        for name in cameras or [""]:
            if name not in self.mounts:
                raise InputError("", "--cameras", f"unknown camera '{name}'; {suggestion(name, self.mounts)}")
        return replace(self, mounts={name: mount for name, mount in self.mounts.items() if name in cameras})


STAND = Grounds(
    {
        "terminal_west": Mount((-24.0, -17.4, 13.0), (-8.0, 8.0, 0.0), 62.0),
        "terminal_centre": Mount((-1.5, -17.4, 13.0), (0.5, 7.0, 0.0), 64.0),
        "terminal_east": Mount((28.5, -17.4, 14.0), (11.0, 7.0, 0.0), 62.0),
        "west_front": Mount((-32.3, 1.0, 15.0), (-6.0, 1.0, 0.0), 66.0),
        "east_front": Mount((32.3, 1.0, 16.0), (7.0, 19.0, 0.0), 64.0),
        "west_rear": Mount((-32.3, 34.8, 15.0), (-10.0, 14.0, 0.0), 64.0),
        "east_rear": Mount((32.3, 34.8, 15.0), (8.0, 20.0, 0.0), 66.0),
        "tail": Mount((-26.5, 51.5, 17.0), (-2.0, 33.0, 0.0), 64.0),
    },
    layout.AREA_M,
    layout.LANES_M,
    serves_aircraft=True,
    preferred=(
        "terminal_centre",
        "west_rear",
        "east_front",
        "terminal_west",
        "east_rear",
        "terminal_east",
        "west_front",
        "tail",
    ),
)

# Stands with few cameras: one over the docking display, and others wherever there is a wall or a floodlight mast.
# Each area is what the scenario's own cameras have in their pictures.
_HD, _QUARTER_HD = (1280, 720), (960, 544)
_MASTS_M = ((-38.0, 18.0), (38.0, 18.0))
_HEAD_ROAD = {name: points for name, points in layout.LANES_M.items() if name.startswith("head")}
SMALL_GATE = Grounds(
    {
        "gate": Mount((3.0, -17.4, 14.0), (2.0, 13.0, 0.0), 75.0, _HD),
        "west_mast": Mount((-37.3, 18.0, 14.0), (-4.0, 15.0, 0.0), 72.0, _HD),
        "east_mast": Mount((37.3, 18.0, 14.0), (4.0, 15.0, 0.0), 72.0, _HD),
    },
    ((-11.0, -4.5), (18.0, -4.5), (26.0, 8.0), (26.0, 56.0), (-26.0, 56.0), (-26.0, 17.0)),
    _HEAD_ROAD,
    serves_aircraft=True,
    fixtures=Fixtures(BridgeRoot((25.0, -3.5), (10.0, -1.0), (3.9, 7.1)), _MASTS_M, neighbours_carts=False),
)
CROWDED_GATE = replace(
    SMALL_GATE,
    mounts={
        "terminal_west": Mount((-12.0, -17.4, 9.0), (-3.0, 9.0, 0.0), 75.0, _QUARTER_HD),
        "east_mast": Mount((37.3, 18.0, 14.0), (6.0, 16.0, 0.0), 75.0, _QUARTER_HD),
        "west_mast": Mount((-37.3, 18.0, 14.0), (-4.0, 15.0, 0.0), 72.0, _QUARTER_HD),
    },
    area_m=((-20.0, -5.0), (20.0, -5.0), (26.0, 8.0), (26.0, 56.0), (-26.0, 56.0), (-26.0, 10.0)),
    fixtures=replace(SMALL_GATE.fixtures, bridge=BridgeRoot((25.0, -3.5), (10.0, -1.0), (4.6, 7.8))),
)
WIDE_GATE = replace(
    SMALL_GATE,
    mounts={
        "gate": Mount((-2.0, -17.4, 14.0), (0.0, 15.0, 0.0), 75.0, _HD),
        "west_mast": Mount((-37.3, 18.0, 19.0), (-4.0, 22.0, 0.0), 75.0, _QUARTER_HD),
        "terminal_east": Mount((33.0, -17.4, 14.0), (13.0, 12.0, 0.0), 70.0, _QUARTER_HD),
    },
    area_m=((-18.0, -5.0), (24.0, -5.0), (38.0, 14.0), (38.0, 72.0), (-38.0, 72.0), (-38.0, 28.0)),
    fixtures=replace(SMALL_GATE.fixtures, bridge=BridgeRoot((25.0, -3.5), (10.0, -1.0), (4.3, 7.5))),
)
REMOTE_STAND = replace(
    SMALL_GATE,
    mounts={
        "east_mast": Mount((29.4, -15.0, 16.0), (5.0, 12.0, 0.0), 70.0, _HD),
        "west_mast": Mount((-29.4, -15.0, 16.0), (-5.0, 12.0, 0.0), 70.0, _QUARTER_HD),
        "side_mast": Mount((37.3, 18.0, 14.0), (4.0, 15.0, 0.0), 72.0, _QUARTER_HD),
    },
    area_m=((-22.0, -5.0), (22.0, -5.0), (26.0, 0.0), (26.0, 56.0), (-26.0, 56.0), (-26.0, 0.0)),
    fixtures=Fixtures(None, ((-30.0, -15.5), (30.0, -15.5), *_MASTS_M), neighbours_carts=False),
)

# A road that passes behind a stack of containers, with one turning behind it and one at its end.
ROAD_Y_M, NORTH_X_M, SOUTH_X_M = 16.0, 10.0, 17.5
JUNCTION = Grounds(
    {"junction": Mount((0.0, -17.4, 18.0), (0.0, 18.0, 0.0), 72.0)},
    ((-23.0, 4.0), (23.0, 4.0), (23.0, 44.0), (-23.0, 44.0)),
    {
        "road": ((-60.0, ROAD_Y_M), (60.0, ROAD_Y_M)),
        "north": ((NORTH_X_M, ROAD_Y_M), (NORTH_X_M, 70.0)),
        "south": ((SOUTH_X_M, ROAD_Y_M), (SOUTH_X_M, -8.0), (60.0, -8.0)),
    },
    unlisted=(Structure("containers", (-6.0, 12.0), (10.0, 12.5), (0.0, 6.5)),),
)

# A two-way road with a two-way side road.
EASTBOUND_Y_M, WESTBOUND_Y_M, NORTHBOUND_X_M, SOUTHBOUND_X_M = 5.0, 8.6, 9.0, 5.4
CROSSING = Grounds(
    {
        "west": Mount((-20.0, -17.4, 14.0), (-3.0, 7.0, 0.0), 62.0),
        "east": Mount((24.0, -17.4, 14.0), (4.0, 7.0, 0.0), 62.0),
        "mast": Mount((-32.3, 34.8, 15.0), (-5.0, 11.0, 0.0), 58.0),
    },
    ((-18.0, -5.0), (18.0, -5.0), (18.0, 26.0), (-18.0, 26.0)),
    {
        "eastbound": ((-60.0, EASTBOUND_Y_M), (60.0, EASTBOUND_Y_M)),
        "westbound": ((60.0, WESTBOUND_Y_M), (-60.0, WESTBOUND_Y_M)),
        "northbound": ((NORTHBOUND_X_M, EASTBOUND_Y_M), (NORTHBOUND_X_M, 70.0)),
        "southbound": ((SOUTHBOUND_X_M, 70.0), (SOUTHBOUND_X_M, WESTBOUND_Y_M)),
    },
)
CROSSING_AT_NIGHT = replace(
    CROSSING,
    mounts={
        name: replace(mount, size=(384, 288), thermal_bits=8 if name == "mast" else 16)
        for name, mount in CROSSING.mounts.items()
    },
)
