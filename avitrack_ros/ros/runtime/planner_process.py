"""Makes a plan in a process of its own.

Planning loads libraries that would cost the supervising process 130 MB for nothing, and that the Python of `ros2` may
not have. As a program, this takes a pickled call on standard input, and answers with its result or its error.
It may also hand open files to its caller, whose locks then last as long as the caller keeps them.
"""

import os
import pickle
import signal
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from avitrack_ros.errors import InputError

_INTERPRETER = Path(__file__).with_name("interpreter.txt")
"""A colcon build names the Python that has our libraries here."""
_callers: list[socket.socket] = []
"""In the planner's process, its line to the caller."""


@contextmanager
def planned(function: str, *arguments: object) -> Iterator[Any]:
    """Calls `module:function` there, and keeps what that hands over. Its `InputError` or `OSError` is raised here."""
    python = _INTERPRETER.read_text(encoding="utf-8") if _INTERPRETER.exists() else sys.executable
    call = pickle.dumps((function, arguments))
    ours, theirs = socket.socketpair()
    with ours:  # a file that waits in a socket stays open, until the socket is closed
        with theirs:
            command = [python, "-P", "-m", __name__, str(theirs.fileno())]
            done = subprocess.run(command, input=call, stdout=subprocess.PIPE, pass_fds=[theirs.fileno()], check=False)
        if done.returncode:
            raise OSError(f"the run could not be planned: that process ended with code {done.returncode}")
        if isinstance(answer := pickle.loads(done.stdout), Exception):
            raise answer
        yield answer


def call_planner(function: str, *arguments: object) -> Any:
    """As `planned`, but nothing is kept."""
    with planned(function, *arguments) as answer:
        return answer


def hand_over(descriptor: int) -> None:
    """Gives an open file to the caller of `planned`. Outside the planner's process there is none."""
    for caller in _callers:
        socket.send_fds(caller, [b"\0"], [descriptor])


def main() -> None:
    _callers.extend(socket.socket(fileno=int(descriptor)) for descriptor in sys.argv[1:])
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
    resolve_name(f"{__spec__.name}:main")()  # of the module that planners import, which is not `__main__`
