"""Find a camera's pose and lens from parallel lines, angles and ratios on the ground, and one length."""

import argparse
from pathlib import Path

from avitrack_ros.cli import options
from avitrack_ros.cli.calibrate import check_out, save
from avitrack_ros.errors import InputError

_LOOSE, _USELESS, _CONTRADICTION_PX = 0.05, 0.5, 3.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("lines", type=Path, metavar="LINES", help="YAML with the lines and what is known of them")
    parser.add_argument("--out", type=Path, required=True, metavar="FILE", help="the calibration to write")
    parser.add_argument("--lens", type=Path, metavar="FILE", help="a calibration whose lens is kept: finds only a pose")


def run(arguments: argparse.Namespace) -> int:
    from dataclasses import replace

    import numpy as np

    from avitrack_ros.geometry.calibration import read_calibration
    from avitrack_ros.geometry.rectification import rectify
    from avitrack_ros.site.lines_file import read_lines

    path = arguments.lines
    check_out(arguments.out, path, arguments.lens)
    lines, lens = read_lines(path), None
    if arguments.lens:
        lens = replace(read_calibration(arguments.lens), rvec=np.zeros(3), tvec=np.zeros(3)).camera(lines.size)
    try:
        found = rectify(lines, lens)
    except ValueError as error:
        raise InputError(path, "parallel", str(error)) from error
    if not found.doubt < _USELESS:
        raise InputError(path, "", "does not determine the camera; add lines that lie farther apart, or another angle")
    save(arguments.out, found.camera)
    x, y, z = found.camera.centre
    print(f"The camera is at x {x:z.2f}, y {y:z.2f}, {z:.2f} m high. Focal length {found.camera.matrix[0, 0]:.0f} px")
    print(f"The lines fit to {found.misfit_px:.1f} px. A pixel at their ends changes distances by {found.doubt:.1%}")
    print(f"Wrote {arguments.out}")
    if found.misfit_px > _CONTRADICTION_PX:
        options.warn([f"{path}: the lines contradict each other; check which are parallel, and the angles' directions"])
    if found.doubt > _LOOSE:
        options.warn([f"{path}: distances are uncertain; use longer lines that lie farther apart, or give --lens"])
    return 0
