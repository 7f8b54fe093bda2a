"""Keeps a file that was built on a click until the browser has had time to fetch it.

Streamlit drops such a file as soon as two script runs have ended, whoever's they were. While
others watch live charts, that is sooner than the browser can ask for it.
"""

import math
from time import monotonic

from streamlit.runtime import media_file_manager

GRACE_SECONDS = 30.0


def keep_downloads() -> None:
    """Streamlit has no option for this. Without the class, its own rule simply stays."""
    usual = getattr(media_file_manager, "MediaFileMetadata", None)
    if usual is not None:
        usual.mark_for_delete = _start_grace
        usual.is_marked_for_delete = property(_grace_is_over)


def _start_grace(file: object) -> None:
    vars(file).setdefault("mosa_unused_since", monotonic())


def _grace_is_over(file: object) -> bool:
    return bool(monotonic() - vars(file).get("mosa_unused_since", math.inf) > GRACE_SECONDS)
