"""What blocks a line of sight on the empty stand. It is apart from the layout, which loads without Numba."""

from avitrack_ros.geometry.prisms import Prisms
from avitrack_ros.site.layout import Layout


def structures_of(layout: Layout) -> Prisms:
    return Prisms.of((one.outline, one.clearance, one.height) for one in layout.structures.values())
