"""How a run and its processes end when they are asked to. It imports nothing of ROS."""

import faulthandler
import signal
import sys

CLOSED_BUT_HUNG = -signal.SIGALRM
"""What `subprocess` gives as the code of a process that had done all its work, and then would not exit."""
SHOW_STACKS = signal.SIGUSR1
"""Makes a process of the graph print where each of its threads is."""
WRITING_KINDS = ("writer", "recorder", "history")
"""The kinds of node whose files are not whole until they are closed."""
_TEARDOWN_S = 5
"""Taking the nodes, DDS and the interpreter down takes under a second."""


class Terminated(KeyboardInterrupt):
    """SIGTERM has come. Whatever is closed after Ctrl-C is closed after this too."""


def raise_at_sigterm() -> None:
    """Only the first raises, so that a second cannot cut the closing of files short."""

    def terminate(*_: object) -> None:
        signal.signal(signal.SIGTERM, lambda *_: None)
        raise Terminated

    signal.signal(signal.SIGTERM, terminate)


def ensure_exit(code: int) -> None:
    """Ends the process if it is still there in a few seconds, and prints where each thread is. Close all files first.

    Neither way needs the interpreter's lock, which the thread that hangs may hold.
    """
    if code:
        faulthandler.dump_traceback_later(_TEARDOWN_S, exit=True, file=sys.stderr)  # with code 1
    else:
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        faulthandler.register(signal.SIGALRM, sys.stderr, all_threads=True, chain=True)
        signal.alarm(_TEARDOWN_S)
