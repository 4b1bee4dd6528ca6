"""The `@kernel` decorator: Numba compilation that is quick the first time, with a disk cache that cannot go stale.

A kernel that Python calls is an *entry*, and one that a kernel calls is a *part*. Numba would make machine code of
every part, and optimise it again in each of its callers. Here a part stays LLVM code, and each entry is optimised once.
"""

import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core import compiler, types
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher
from numba.core.typing import make_concrete_template

from yard_env.compiled import building, cache
from yard_env.compiled.sources import source_digest

# For `fastmath=`: multiply by reciprocals and assume finite values, but never reorder a sum, so results repeat.
PLAIN_MATH = {"arcp", "nnan", "ninf", "nsz"}


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """Compile a function. It cannot allocate arrays: reference counting is off, which makes calls much cheaper."""
    if function is None:
        return partial(kernel, **options)
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return function
    # A kernel's arithmetic is its own. Left unsaid, it would be that of whichever caller is compiled first.
    fixed = {"nopython": True, "nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, "_nrt": False}
    return _Kernel(function, {"fastmath": False} | options | fixed)


class _Kernel(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        super().__init__(function, targetoptions=options)
        root = Path(str(sys.modules[function.__module__.partition(".")[0]].__file__)).parents[1]
        self._digest = source_digest(function.__module__, root)  # now, while the files are those that were imported
        self._parts: dict[tuple[types.Type, ...], building.Part] = {}
        self._twins: dict[tuple[_Kernel, ...], _Kernel] = {}

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    def compile_for(self, *arguments: Any) -> None:
        """Compile for a call with arguments of these types, without making it."""
        self._compile_for_args(*arguments)

    def without(self, *unreached: "_Kernel") -> "_Kernel":
        """A twin for runs that never get to some kernels. Those are not compiled: a call to one would give 0."""
        if self in unreached:
            return _nothing
        if unreached not in self._twins:
            known = self.py_func.__globals__
            called = [name for name in self.py_func.__code__.co_names if isinstance(known.get(name), _Kernel)]
            self._twins[unreached] = self
            if changed := {name: twin for name in called if (twin := known[name].without(*unreached)) != known[name]}:
                function = FunctionType(self.py_func.__code__, known | changed, None, self.py_func.__defaults__)
                function.__qualname__ = "_without_".join(each.__name__ for each in (self, *unreached))
                self._twins[unreached] = _Kernel(function, self.targetoptions)
        return self._twins[unreached]

    @global_compiler_lock
    def compile(self, sig: tuple[types.Type, ...]) -> Any:
        """Numba calls this when Python calls the kernel with new types."""
        if sig not in self.overloads:
            self.add_overload(building.load_entry(self._cached(building.build_entry, sig)))
        return self.overloads[sig].entry_point

    def get_call_template(self, args: tuple[types.Type, ...], kws: Any) -> Any:
        """Numba calls this when a kernel calls this one. One part serves every constant and both widths of integer."""
        plain = tuple(types.int64 if kind == types.int32 else kind for kind in map(types.unliteral, args))
        pysig, args = self.fold_argument_types(plain, kws)
        if args not in self._parts:
            self._parts[args] = building.Part(self._cached(building.build_part, args))
        return make_concrete_template(self.__name__, self.__name__, [self._parts[args].signature]), pysig, args, {}

    def get_overload(self, args: tuple[types.Type, ...]) -> building.Part:
        return self._parts[args]

    def _cached(self, build: Callable[..., Any], args: tuple[types.Type, ...]) -> Any:
        flags = self.targetdescr.options.parse_as_flags(compiler.Flags(), self.targetoptions)
        key = (
            self.__qualname__,
            self.py_func.__code__.co_firstlineno,
            build.__name__,
            *map(str, args),
            building.target(),
        )
        return cache.fetch(self._digest, self.__name__, key, partial(build, self.py_func, args, flags))


@kernel
def _nothing(*_: Any) -> int:
    return 0
