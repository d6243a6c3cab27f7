"""A process of `avitrack run`. It loads its libraries first, and is then told on standard input what to run."""

import gc
import json
import os
import sys


def main() -> int:
    gc.disable()  # until the nodes are made: nearly all that is loaded stays, so collecting would only take time
    from avitrack_ros.ros import process

    if "--central" in sys.argv:
        for kind in ("capture", "tracker", "classifier", "fusion", "activity"):
            process.node_class(kind)
    if not (order := sys.stdin.buffer.readline()):
        return 0
    sys.argv[1:], secrets = json.loads(order)
    os.environ.update(secrets)
    return process.main()


if __name__ == "__main__":
    sys.exit(main())
