"""Compiled code on disk. It is in the user's cache, so the package may be read-only and equal installs share it."""

import hashlib
import logging
import os
import pickle
import zlib
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

log = logging.getLogger("yard_env.compiled")  # has a record for each kernel that is not in the cache


def fetch(folder: str, name: str, key: object, build: Callable[[], Any]) -> Any:
    """What `build` gives for this key. Of several processes that want it, one builds it while the others wait."""
    root = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    file = Path(root, "hump-yard", folder, f"{name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}")
    if (found := _read(file)) is not None:
        return found
    from filelock import FileLock

    log.info("compiling %s", name)
    with ExitStack() as held:
        with suppress(OSError, NotImplementedError):  # nowhere to write: compile in every run
            file.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(file.with_suffix(".lock")))
        if (found := _read(file)) is None:
            content = pickle.dumps(found := build())
            with suppress(OSError):
                file.write_bytes(_checksum(content) + content)
    return found


def _read(file: Path) -> Any:
    """None for a file that is missing, half written or damaged."""
    with suppress(OSError):
        stored = file.read_bytes()
        if stored[4:] and stored[:4] == _checksum(stored[4:]):
            return pickle.loads(stored[4:])
    return None


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)
