"""Where a scenario plays: its cameras, its roads, and what stands there that the site file leaves out."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from avitrack_ros.arrays import Size
from avitrack_ros.simulation import layout
from avitrack_ros.simulation.layout import Structure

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
