"""A process of `avitrack run`. It loads its libraries first, and is then told on standard input what to run."""

import json
import os
import sys
from importlib import import_module

from avitrack_ros.ros import process


def main() -> int:
    if "--central" in sys.argv:
        for kind in ("capture", "tracker", "classifier", "fusion", "activity"):
            process.node_class(kind)
        import_module("filterpy.kalman")
    if not (order := sys.stdin.buffer.readline()):
        return 0
    sys.argv[1:], secrets = json.loads(order)
    os.environ.update(secrets)
    return process.main()


if __name__ == "__main__":
    sys.exit(main())
