"""Kill a process together with the programs that it started."""

import os
import signal
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

_PROC = Path("/proc")


def kill_tree(process: Any) -> None:
    """`process` is a `multiprocessing` process, and may be the current one."""
    if (_PROC / "self/stat").exists():  # loky needs psutil or pgrep, which slim containers lack
        pids = _tree(process.pid)
    else:
        from loky.backend.utils import kill_process_tree

        with suppress(AttributeError):  # its last resort is a `kill` method that its own processes lack
            kill_process_tree(process)
            return
        pids = [process.pid]
    # Parents first, so that none starts another program; but this process has to finish the list.
    for pid in sorted(pids, key=lambda pid: pid == os.getpid()):
        with suppress(OSError):
            os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))


def _tree(root: int) -> list[int]:
    """A process and its descendants, parents first."""
    children = defaultdict(list)
    for folder in _PROC.iterdir():
        if folder.name.isdigit():
            with suppress(OSError, IndexError):  # it has just ended
                # "pid (name) state parent ...", where the name may hold any character: see proc(5).
                parent = (folder / "stat").read_bytes().rpartition(b")")[2].split()[1]
                children[int(parent)].append(int(folder.name))
    pids = [root]
    for pid in pids:
        pids += children.pop(pid, [])
    return pids
