"""Says so when another module called `agents` would be imported in place of ours."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.abc import MetaPathFinder
from importlib.util import find_spec
from pathlib import Path

from yard_env.errors import RunError

_OURS = Path(__file__).resolve().parents[2] / "agents" / "__init__.py"


@contextmanager
def only_our_agents() -> Iterator[None]:
    """Refuse to import another `agents`. Its code is never run, and commands that need no dispatcher still work."""
    guard = _Guard()
    sys.meta_path.insert(0, guard)
    try:
        yield
    finally:
        sys.meta_path.remove(guard)


class _Guard(MetaPathFinder):
    def __init__(self) -> None:
        self.problem = _problem()

    def find_spec(self, name: str, *_: object, **__: object) -> None:
        if self.problem and name.partition(".")[0] == "agents":
            raise RunError(self.problem)


def _problem() -> str:
    spec = find_spec("agents")
    if spec and spec.origin and Path(spec.origin).resolve() != _OURS.resolve():
        return (
            f"{spec.origin} hides hump-yard's own package `agents`. If it is yours, rename it, or run `yard` without "
            "its folder on Python's path. If it belongs to a package such as openai-agents, install hump-yard in an "
            "environment of its own."
        )
    if not (_OURS.is_file() and b"load_dispatcher" in _OURS.read_bytes()):
        return (
            f"hump-yard's own package `agents` in {_OURS.parent} has been overwritten or removed. Installing or "
            "uninstalling openai-agents does that. Install hump-yard again, in an environment of its own."
        )
    return ""
