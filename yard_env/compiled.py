"""The `@kernel` decorator: Numba compilation with a disk cache that cannot go stale.

Numba notices a change only in a function's own file, though the machine code includes what it calls from others.
So each module is cached in a folder named after its source and that of the project modules it imports. The folder
is in the user's cache, which lets the package be installed read-only, and lets equal installs share it.
"""

import ast
import hashlib
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial
from importlib.util import resolve_name
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

# For `fastmath=`: multiply by reciprocals and assume finite values, but never reorder a sum, so results repeat.
PLAIN_MATH = {"arcp", "nnan", "ninf", "nsz"}


def kernel(function: Callable[..., Any] | None = None, *, allocates: bool = False, **options: Any) -> Any:
    """Compile a function. Unless it `allocates` arrays, reference counting is off, which makes calls much cheaper."""
    if function is None:
        return partial(kernel, allocates=allocates, **options)
    options |= {"nogil": True, "error_model": "numpy", "_nrt": allocates}
    compiled: Any = numba.njit(function, **options)
    if hasattr(compiled, "enable_caching"):  # not under NUMBA_DISABLE_JIT
        compiled.get_call_template = partial(_with_plain_types, compiled.get_call_template)
        with suppress(RuntimeError):  # nowhere to write: compile on every run
            compiled._cache = _Cache(function)
    return compiled


def _with_plain_types(get_call_template: Callable[..., Any], arguments: tuple[Any, ...], keywords: Any) -> Any:
    """Compile a kernel once for all its callers, not again for each constant and each width of integer they pass."""
    plain = (numba.types.unliteral(kind) for kind in arguments)
    return get_call_template(tuple(numba.int64 if kind == numba.int32 else kind for kind in plain), keywords)


class _Locator(caching.UserProvidedCacheLocator):
    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        config: Any = numba.config
        cache_root = Path(config.CACHE_DIR or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
        root = Path(str(sys.modules[function.__module__.partition(".")[0]].__file__)).parents[1]
        self._cache_path = str(cache_root / "hump-yard" / source_digest(function.__module__, root))

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> "_Locator | None":  # type: ignore[override]
        with suppress(OSError):
            locator = cls(function, file)
            locator.ensure_cache_path()
            return locator
        return None

    def get_source_stamp(self) -> str:
        return "in the folder's name"


class _CacheImpl(caching.CompileResultCacheImpl):
    _locator_classes = [_Locator]  # noqa: RUF012


class _Cache(caching.FunctionCache):
    _impl_class = _CacheImpl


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
    source = file.read_bytes()
    package = module if file.stem == "__init__" else module.rpartition(".")[0]
    return hashlib.sha256(source).hexdigest(), tuple(_imported(ast.parse(source), package, root))


def _imported(tree: ast.AST, package: str, root: Path) -> Iterator[str]:
    ours = ("yard_env", "agents", package.partition(".")[0])
    for node in ast.walk(tree):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            parent = resolve_name("." * node.level + (node.module or ""), package)
            names = [name if _file(name := f"{parent}.{alias.name}", root) else parent for alias in node.names]
        yield from (name for name in names if name.partition(".")[0] in ours and _file(name, root))


@cache
def _file(module: str, root: Path) -> Path | None:
    path = root.joinpath(*module.split("."))
    return next((file for file in (path / "__init__.py", path.with_suffix(".py")) if file.is_file()), None)
