"""Making sure that a child process does not outlive its parent."""

import os
import signal
import sys
import time

from exactopt.model.run import own_thread

_SET_PARENT_DEATH_SIGNAL = 1


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def end_with_parent(parent: int) -> None:
    """Linux ends it even in the middle of a native call. On Windows it ends when it next uses its pipe."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGKILL, 0, 0, 0)
    if sys.platform != "win32":
        own_thread(_watch, parent).start()
