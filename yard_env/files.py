"""Atomic writes: a failure or a kill leaves the previous file whole."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from yard_env.errors import InputError


@contextmanager
def atomic_path(path: str | Path) -> Iterator[Path]:
    """Yield a scratch path to write; it replaces `path` when the block ends without error."""
    path = Path(path)
    scratch = path.with_name(f".{secrets.token_hex(4)}.partial{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from error
    finally:
        if scratch.exists():
            scratch.unlink()


def write_atomic(path: str | Path, content: str | bytes) -> None:
    with atomic_path(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def require_writable(path: str | Path, *inputs: str | Path, folder: bool = False) -> None:
    """Refuse, before long work starts, a destination that cannot be written or is one of the inputs."""
    path = Path(path)
    try:
        if path.exists() and any(Path(source).exists() and path.samefile(source) for source in inputs):
            raise InputError(f"{path}: this is an input and is never overwritten; choose another destination")
        if path.exists() and path.is_dir() != folder:
            raise InputError(f"{path}: is a {'file, not a folder' if folder else 'folder, not a file'}")
        parent = next(place for place in (path.absolute(), *path.absolute().parents) if place.exists())
        probe = (parent.parent if parent == path.absolute() and not folder else parent) / f".{secrets.token_hex(4)}"
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from error
