"""The plan of the stand, in metres. The aircraft comes down the y axis and stops with its nose at the origin."""

from dataclasses import dataclass

AREA_M = ((-30.0, -14.0), (30.0, -14.0), (30.0, 48.0), (-30.0, 48.0))
STOP_MARK_M = (0.0, 5.0)
"""Where the nose wheel stops."""
STOP_HEADING_DEG = -90.0
TAXILANE_Y_M = 80.0

TERMINAL_Y_M, TERMINAL_HALF_LENGTH_M, TERMINAL_DEPTH_M, TERMINAL_HEIGHT_M = -18.0, 90.0, 16.0, 11.0
DOORS_X_M = (-10.0, 4.5, 11.0)
BRIDGE_PIVOT_M = (19.0, -15.0)
BRIDGE_PARKED_CAB_M = (11.0, 1.0)
ROTUNDA_RADIUS_M, ROTUNDA_COLUMN_RADIUS_M, ROTUNDA_HEIGHTS_M = 1.9, 0.6, (3.2, 6.4)
MASTS_M = ((-33.0, 1.0), (33.0, 1.0), (-33.0, 35.0), (33.0, 35.0), (-27.0, 52.0))
MAST_RADIUS_M, MAST_HEIGHT_M = 0.25, 22.0

# Traffic keeps to the right on a road along the terminal, one down each side, and one behind the tail.
LANE_WIDTH_M = 3.2
HEAD_EASTBOUND_Y_M, HEAD_WESTBOUND_Y_M = -11.2, -8.0
REAR_EASTBOUND_Y_M, REAR_WESTBOUND_Y_M = 42.4, 45.6
WEST_SOUTHBOUND_X_M, WEST_NORTHBOUND_X_M = -26.2, -23.0
EAST_SOUTHBOUND_X_M, EAST_NORTHBOUND_X_M = 23.0, 26.2
LANES_M = {
    "head_eastbound": ((-60.0, HEAD_EASTBOUND_Y_M), (60.0, HEAD_EASTBOUND_Y_M)),
    "head_westbound": ((60.0, HEAD_WESTBOUND_Y_M), (-60.0, HEAD_WESTBOUND_Y_M)),
    "rear_eastbound": ((-60.0, REAR_EASTBOUND_Y_M), (60.0, REAR_EASTBOUND_Y_M)),
    "rear_westbound": ((60.0, REAR_WESTBOUND_Y_M), (-60.0, REAR_WESTBOUND_Y_M)),
    "west_southbound": ((WEST_SOUTHBOUND_X_M, REAR_WESTBOUND_Y_M), (WEST_SOUTHBOUND_X_M, HEAD_EASTBOUND_Y_M)),
    "west_northbound": ((WEST_NORTHBOUND_X_M, HEAD_EASTBOUND_Y_M), (WEST_NORTHBOUND_X_M, REAR_WESTBOUND_Y_M)),
    "east_southbound": ((EAST_SOUTHBOUND_X_M, REAR_WESTBOUND_Y_M), (EAST_SOUTHBOUND_X_M, HEAD_EASTBOUND_Y_M)),
    "east_northbound": ((EAST_NORTHBOUND_X_M, HEAD_EASTBOUND_Y_M), (EAST_NORTHBOUND_X_M, REAR_WESTBOUND_Y_M)),
}


@dataclass(frozen=True)
class Structure:
    """Something fixed that blocks a view or a way: an upright block."""

    name: str
    x_m: tuple[float, float]
    y_m: tuple[float, float]
    z_m: tuple[float, float]

    @property
    def solid(self) -> tuple[float, ...]:
        """As a row of `Body.solids`."""
        (west, east), (south, north) = self.x_m, self.y_m
        return (west + east) / 2, (south + north) / 2, 0.0, (east - west) / 2, (north - south) / 2, *self.z_m


def _post(name: str, at_m: tuple[float, float], radius_m: float, z_m: tuple[float, float]) -> Structure:
    x, y = at_m
    return Structure(name, (x - radius_m, x + radius_m), (y - radius_m, y + radius_m), z_m)


TERMINAL = Structure(
    "terminal",
    (-TERMINAL_HALF_LENGTH_M, TERMINAL_HALF_LENGTH_M),
    (TERMINAL_Y_M - TERMINAL_DEPTH_M, TERMINAL_Y_M),
    (0.0, TERMINAL_HEIGHT_M),
)


@dataclass(frozen=True)
class BridgeRoot:
    """Where a jet bridge is fixed, and where its cab waits."""

    pivot_m: tuple[float, float] = BRIDGE_PIVOT_M
    parked_cab_m: tuple[float, float] = BRIDGE_PARKED_CAB_M
    heights_m: tuple[float, float] = ROTUNDA_HEIGHTS_M
    """Of the rotunda's underside and roof."""

    @property
    def rotunda(self) -> Structure:
        return _post("rotunda", self.pivot_m, ROTUNDA_RADIUS_M, self.heights_m)

    @property
    def column(self) -> Structure:
        return _post("rotunda_column", self.pivot_m, ROTUNDA_COLUMN_RADIUS_M, (0.0, self.heights_m[0]))

    @property
    def link(self) -> Structure:
        """The fixed corridor from the terminal to the rotunda."""
        (x, y), (low, high) = self.pivot_m, self.heights_m
        return Structure("link", (x - 1.2, x + 1.2), (TERMINAL_Y_M, y), (low + 0.2, high - 0.4))


@dataclass(frozen=True)
class Fixtures:
    """What is built on a stand."""

    bridge: BridgeRoot | None = BridgeRoot()
    masts_m: tuple[tuple[float, float], ...] = MASTS_M
    neighbours_carts: bool = True

    @property
    def posts(self) -> tuple[Structure, ...]:
        """What stands in the way of traffic."""
        masts = [_post(f"mast_{n}", at, MAST_RADIUS_M, (0.0, MAST_HEIGHT_M)) for n, at in enumerate(self.masts_m, 1)]
        return (self.bridge.column, *masts) if self.bridge else tuple(masts)

    @property
    def structures(self) -> tuple[Structure, ...]:
        """What the site file lists. A link is listed if it reaches over the road."""
        if self.bridge is None:
            return TERMINAL, *self.posts
        links = [self.bridge.link] if self.bridge.pivot_m[1] > HEAD_EASTBOUND_Y_M else []
        return TERMINAL, self.bridge.rotunda, *links, *self.posts


FIXTURES = Fixtures()
ROTUNDA = BridgeRoot().rotunda
POSTS = FIXTURES.posts
