"""A hash of all the source that goes into a module's kernels.

Numba would notice a change only in a function's own file, though the machine code includes what it calls from others.
"""

import hashlib
import re
import sys
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path

# Parsing the modules would take a quarter of a second in every run. A false match only adds to the hash.
_IMPORT = re.compile(r"^[ \t]*(?:from +([\w.]+) +)?import +(\([^)]*\)|(?:\\\n|.)+)", re.MULTILINE)


@cache
def source_digest(module: str, root: Path) -> str:
    """A hash of a module under `root`, and of every module of the project that it imports, directly or not."""
    sources, pending = {}, [module]
    while pending:
        if (name := pending.pop()) not in sources:
            sources[name], imported = _read(name, root)
            pending += imported
    return hashlib.sha256(repr((module, sorted(sources.items()))).encode()).hexdigest()[:16]


@cache
def _read(module: str, root: Path) -> tuple[str, tuple[str, ...]]:
    """The hash of the module's source, and the project modules that it imports."""
    file = _file(module, root) or Path(str(sys.modules[module].__file__))
    source = file.read_text("utf-8")
    package = module if file.stem == "__init__" else module.rpartition(".")[0]
    return hashlib.sha256(source.encode()).hexdigest(), tuple(_imported(source, package, root))


def _imported(source: str, package: str, root: Path) -> Iterator[str]:
    ours = ("yard_env", "agents", package.partition(".")[0])
    for origin, listed in _IMPORT.findall(source):
        parent, names = resolve_name(origin, package), re.findall(r"[\w.]+", re.sub(r"#.*|\bas +\w+", "", listed))
        if not parent:
            yield from (name for name in names if name.partition(".")[0] in ours and _file(name, root))
        elif parent.partition(".")[0] in ours and (file := _file(parent, root)):
            for name in names:
                yield f"{parent}.{name}" if file.stem == "__init__" and _file(f"{parent}.{name}", root) else parent


@cache
def _file(module: str, root: Path) -> Path | None:
    path = root.joinpath(*module.split("."))
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)
