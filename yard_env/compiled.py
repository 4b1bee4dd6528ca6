"""The `@kernel` decorator: Numba compilation with a disk cache that cannot go stale.

Numba notices a change only in a function's own file, though the machine code includes what it calls from others.
So each module is cached in a folder named after its source and that of the project modules it imports. The folder
is in the user's cache, which also lets the package be installed read-only.
"""

import hashlib
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba

# For `fastmath=`: multiply by reciprocals and assume finite values, but never reorder a sum, so results repeat.
PLAIN_MATH = {"arcp", "nnan", "ninf", "nsz"}
_IMPORT = re.compile(r"^from ((?:yard_env|agents)\.[\w.]+) import", re.MULTILINE)


def kernel(function: Callable[..., Any] | None = None, *, allocates: bool = False, **options: Any) -> Any:
    """Compile a function. Unless it `allocates` arrays, reference counting is off, which makes calls much cheaper."""
    if function is None:
        return partial(kernel, allocates=allocates, **options)
    options |= {"nogil": True, "error_model": "numpy", "_nrt": allocates}
    compiled = numba.njit(function, **options)
    if hasattr(compiled, "enable_caching"):  # not under NUMBA_DISABLE_JIT
        config: Any = numba.config
        usual = config.CACHE_DIR
        root = Path(usual or os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
        config.CACHE_DIR = str(root / "hump-yard" / _digest(function.__module__))
        with suppress(RuntimeError):  # nowhere to write: compile on every run
            compiled.enable_caching()
        config.CACHE_DIR = usual
    return compiled


@cache
def _digest(module: str) -> str:
    source = Path(str(sys.modules[module].__file__)).read_text(encoding="utf-8")
    imported = "".join(_digest(name) for name in _IMPORT.findall(source))
    return hashlib.sha256((source + imported).encode()).hexdigest()[:16]
