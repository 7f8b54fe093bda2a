"""Which process is at work on a run. A lock lapses with its process, however that ends."""

import os
import secrets

import psutil

_held: set[str] = set()


def acquire() -> str:
    """With the process's starting time, since its number may be given out again."""
    token = f"{os.getpid()} {psutil.Process().create_time():.0f} {secrets.token_hex(8)}"
    _held.add(token)
    return token


def release(token: str) -> None:
    _held.discard(token)


def is_live(token: str | None) -> bool:
    try:
        pid, started, _ = (token or "").split()
        if int(pid) == os.getpid():
            return token in _held
        process = psutil.Process(int(pid))
        return abs(process.create_time() - int(started)) < 2 and process.status() != "zombie"
    except (ValueError, psutil.Error):
        return False
