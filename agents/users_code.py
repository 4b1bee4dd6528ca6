"""Load a dispatcher from a user's own code, and show where that code fails."""

import importlib
import runpy
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import dropwhile
from pathlib import Path
from typing import Any

from yard_env.errors import InputError

_OURS = ("agents", "yard_env", "yard_lab", "runpy", "pkgutil", "importlib", "_frozen_importlib")
_neighbours: dict[str, str] = {}  # the folder of each module that a user's file has imported from beside it


def load_function(module: str, name: str) -> Callable[..., Any]:
    """`module` is a file that ends in .py, or a name to import."""
    try:
        if module.endswith(".py"):
            with _importing_from(str(Path(module).resolve().parent)):
                found = runpy.run_path(module)
        else:
            found = vars(importlib.import_module(module))
    except Exception as error:
        raise InputError(f"{module}: cannot load the dispatcher: {describe_failure(error)}") from error
    if not callable(found.get(name)):
        raise InputError(f"{module}: has no function {name!r}")
    return found[name]


def describe_failure(error: Exception) -> str:
    """The error, and then its traceback from where it enters the user's code, if it does."""
    steps = traceback.walk_tb(error.__traceback__)
    theirs = [*dropwhile(lambda step: step[0].f_globals.get("__name__", "").partition(".")[0] in _OURS, steps)]
    lines = traceback.StackSummary.extract(iter(theirs)).format()
    shown = "\nTraceback (most recent call last):\n" + "".join(lines).rstrip() if lines else ""
    return f"{type(error).__name__}: {error}{shown}"


@contextmanager
def _importing_from(folder: str) -> Iterator[None]:
    """Put the folder first on the path, as for a script. It then stays last, for imports inside functions."""
    foreign = {name for name, home in _neighbours.items() if home != folder}
    for name in [name for name in sys.modules if name.partition(".")[0] in foreign]:
        del sys.modules[name]  # another dispatcher's `network.py` must not stand in for this one's
        _neighbours.pop(name, None)
    before = {*sys.modules, *_OURS}
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        sys.path.remove(folder)
        if folder not in sys.path:
            sys.path.append(folder)
        for name in sys.modules.keys() - before:
            if Path(folder, f"{name}.py").is_file() or Path(folder, name, "__init__.py").is_file():
                _neighbours[name] = folder
