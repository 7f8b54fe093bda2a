"""Ends a process with all its children. As a script, it does so when its parent has died.

The script reads lines of + or -, then a process id or a scratch folder in JSON. Its input closes
however the parent ends, even by SIGKILL. It must not import mosa_core, which would make it slow to
start.
"""

import json
import os
import signal
import stat
import sys
from contextlib import suppress
from pathlib import Path

import psutil


def descendants(pid: int) -> list[psutil.Process]:
    try:
        return psutil.Process(pid).children(recursive=True)
    except psutil.Error:
        return []


def end_tree(pid: int, children: list[psutil.Process]) -> None:
    """The group holds children that lost their parent; `children` those that left the group."""
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(pid, signal.SIGTERM)
        else:
            os.killpg(pid, signal.SIGKILL)
    for child in children:
        with suppress(psutil.Error):
            child.kill()


def empty_folder(folder: str | Path) -> None:
    """Read-only parts go too. A link is removed, and never followed."""
    Path(folder).chmod(stat.S_IRWXU)
    for entry in list(Path(folder).iterdir()):
        status = entry.lstat()
        if stat.S_ISDIR(status.st_mode) and not getattr(status, "st_reparse_tag", 0):
            empty_folder(entry)
            entry.rmdir()
            continue
        if sys.platform == "win32" and stat.S_ISREG(status.st_mode):
            entry.chmod(stat.S_IWRITE)
        entry.unlink(missing_ok=True)


def remove_folder(folder: str) -> None:
    with suppress(OSError):
        empty_folder(folder)
        Path(folder).rmdir()


def _watch() -> None:
    watched: set[int | str] = set()
    for line in sys.stdin:
        (watched.add if line[0] == "+" else watched.discard)(json.loads(line[1:]))
    for pid in (each for each in watched if isinstance(each, int)):
        end_tree(pid, descendants(pid))
    for folder in (each for each in watched if isinstance(each, str)):
        remove_folder(folder)


if __name__ == "__main__":
    _watch()
