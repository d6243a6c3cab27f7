"""Makes a plan in a process of its own.

Planning loads libraries that would cost the supervising process 130 MB for nothing, and that the Python of `ros2` may
not have. As a program, this takes a pickled call on standard input, and answers with its result or its error.
"""

import os
import pickle
import signal
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from avitrack_ros.errors import InputError

_INTERPRETER = Path(__file__).with_name("interpreter.txt")
"""A colcon build names the Python that has our libraries here."""


def call_planner(function: str, *arguments: object) -> Any:
    """Calls `module:function` there. Its `InputError` or `OSError` is raised here."""
    python = _INTERPRETER.read_text(encoding="utf-8") if _INTERPRETER.exists() else sys.executable
    call = pickle.dumps((function, arguments))
    done = subprocess.run([python, "-P", "-m", __name__], input=call, stdout=subprocess.PIPE, check=False)
    if done.returncode:
        raise OSError(f"the run could not be planned: that process ended with code {done.returncode}")
    if isinstance(answer := pickle.loads(done.stdout), Exception):
        raise answer
    return answer


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # the caller says that it was interrupted
    with os.fdopen(os.dup(sys.stdout.fileno()), "wb") as answer:
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a plugin may print
        function, arguments = pickle.load(sys.stdin.buffer)
        try:
            pickle.dump(resolve_name(function)(*arguments), answer)
        except (InputError, OSError) as error:
            pickle.dump(error, answer)
    sys.stdout.flush()
    os._exit(0)  # the run waits for this, and taking the libraries down takes a while


if __name__ == "__main__":
    main()
