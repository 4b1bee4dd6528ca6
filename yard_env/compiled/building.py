"""Builds entries and parts in a form that can be stored, and loads them. It leans on Numba's internals."""

import gc
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numba
from numba.core import compiler, config, types
from numba.core.codegen import JITCodeLibrary
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

Types = tuple[types.Type, ...]

_UNNEEDED = {"WithLifting", "InlineClosureLikes", "MakeFunctionToJitFunction", "InlineInlinables", "NopythonRewrites"}
_UNNEEDED |= {"FindLiterallyCalls", "LiteralUnroll", "LiteralPropagationSubPipelinePass"}


@cache
def target() -> tuple[Any, ...]:
    """All that decides the machine code, besides the source."""
    settings = [str(getattr(config, name)) for name in ("BOUNDSCHECK", "OPT", "DEBUGINFO_DEFAULT")]
    versions = sys.implementation.cache_tag, numba.__version__, llvmlite.__version__
    return *versions, *settings, *cpu_target.target_context.codegen().magic_tuple()


class Part:
    """A kernel that others can call. Numba takes it for the library that has the kernel's code."""

    def __init__(self, stored: Any) -> None:
        self.signature, description, self.bitcode = stored
        cpu_target.target_context.insert_user_function(self, description, [self])


class _Library(JITCodeLibrary):
    """One kernel's LLVM code. `bitcode` has that of each part that it calls, directly or not, by its symbol."""

    def __init__(self, name: str) -> None:
        super().__init__(cpu_target.target_context.codegen(), name)
        self.bitcode: dict[str, bytes] = {}
        self.enable_object_caching()

    def add_linking_library(self, library: Any) -> None:
        if isinstance(library, Part):
            self.bitcode |= library.bitcode
        else:
            super().add_linking_library(library)

    def _optimize_functions(self, module: llvm.ModuleRef) -> None:
        module.data_layout = self._codegen._data_layout

    def as_part(self, symbol: str) -> dict[str, bytes]:
        for library in dict.fromkeys(self._linking_libraries):
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        self._hide_all_but(symbol)  # Numba's helpers have names that are unique only in this process
        passes = llvm.create_new_module_pass_manager()
        passes.add_sroa_pass()
        passes.add_simplify_cfg_pass()
        passes.run(self._final_module, self._codegen._pass_builder())
        return self.bitcode | {symbol: self._final_module.as_bitcode()}

    def _optimize_final_module(self) -> None:
        """An entry is optimised as one program, of which only the wrapper for Python is seen from outside."""
        for bitcode in self.bitcode.values():
            self._final_module.link_in(llvm.parse_bitcode(bitcode))
        self._hide_all_but("_ZN7cpython")
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)

    def _hide_all_but(self, prefix: str) -> None:
        for function in self._final_module.functions:
            if not function.is_declaration and not function.name.startswith(prefix):
                function.linkage = "internal"


class _Compiler(compiler.CompilerBase):
    """Without the passes for `with`, closures, comprehensions, `literally` and arithmetic on whole arrays."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes[:] = [step for step in pipeline.passes if step[0].__name__ not in _UNNEEDED]
        pipeline.finalize()
        return [pipeline]


def build_entry(function: Callable[..., Any], args: Types, flags: compiler.Flags) -> Any:
    result = _compile(function, args, flags)
    return result.signature, result.fndesc, result.environment, result.library._get_compiled_object()


def load_entry(stored: Any) -> compiler.CompileResult:
    """Numba's own cache would first import and register all that it can compile, which takes half a second."""
    signature, description, environment, machine_code = stored
    if b"NRT_" in machine_code:  # it calls Numba's runtime
        rtsys.initialize(cpu_target.target_context)
    symbols = llvm.parse_assembly(f'define void @"{description.llvm_cpython_wrapper_name}"() {{ ret void }}')
    library = description.qualname, "object", (machine_code, symbols.as_bitcode())
    unused = {"objectmode": False, "lifted": (), "typeann": None, "reload_init": (), "referenced_envs": ()}
    return compiler.CompileResult._rebuild(
        cpu_target.target_context, library, description, environment, signature, **unused
    )


def build_part(function: Callable[..., Any], args: Types, flags: compiler.Flags) -> Any:
    flags.no_compile = flags.no_cpython_wrapper = True
    result = _compile(function, args, flags)
    return result.signature, result.fndesc, result.library.as_part(result.fndesc.mangled_name)


def _compile(function: Callable[..., Any], args: Types, flags: compiler.Flags) -> compiler.CompileResult:
    contexts, library = (cpu_target.typing_context, cpu_target.target_context), _Library(function.__qualname__)
    with _without_overheads():
        result = compiler.compile_extra(*contexts, function, args, None, flags, {}, library, _Compiler)
    result.fndesc.typemap = result.fndesc.calltypes = None  # large, and of no further use
    return result


@contextmanager
def _without_overheads() -> Iterator[None]:
    """Collecting garbage, and spelling out the state's type for unseen messages, would take a sixth of the time."""
    collecting, spell = gc.isenabled(), types.Record.__repr__
    gc.disable()
    types.Record.__repr__ = lambda _: "Record"
    try:
        yield
    finally:
        types.Record.__repr__ = spell
        if collecting:
            gc.enable()
