"""The coverage grid as a map."""

import array

import numpy as np
from nav_msgs.msg import OccupancyGrid
from std_msgs.msg import Header

from avitrack_ros.records.coverage import Coverage


def coverage_message(coverage: Coverage, stamped: Header) -> OccupancyGrid:
    grid = OccupancyGrid(header=stamped, data=array.array("b", coverage.cells.tobytes()))
    info = grid.info
    info.map_load_time, info.resolution = stamped.stamp, coverage.cell_m
    info.height, info.width = coverage.cells.shape
    info.origin.position.x, info.origin.position.y = coverage.origin
    return grid


def coverage_from(grid: OccupancyGrid) -> Coverage:
    info, cells = grid.info, np.array(grid.data, np.int8)
    return Coverage((info.origin.position.x, info.origin.position.y), info.resolution, cells.reshape(info.height, -1))
