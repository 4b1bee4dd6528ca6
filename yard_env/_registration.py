"""Registers the environments with Gymnasium, now or when it is imported. Most commands never need it."""

import sys
import warnings
from collections.abc import Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any


def install() -> None:
    if "gymnasium" in sys.modules:
        _register(sys.modules["gymnasium"])
    else:
        sys.meta_path.insert(0, _OnImport())


class _OnImport(MetaPathFinder):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        if name != "gymnasium":
            return None
        specs = (finder.find_spec(name, path, target) for finder in sys.meta_path if finder is not self)
        spec: Any = next(filter(None, specs), None)
        if spec:
            execute = spec.loader.exec_module

            def execute_and_register(module: ModuleType) -> None:
                execute(module)
                _register(module)

            spec.loader.exec_module = execute_and_register
        return spec


def _register(gymnasium: ModuleType) -> None:
    # Gymnasium takes the older id for an outdated one. Both are kept for good.
    warnings.filterwarnings("ignore", ".*The environment HumpYard-v0 is out of date", DeprecationWarning)
    for version in (1, 2):
        gymnasium.register(
            f"HumpYard-v{version - 1}",
            entry_point="yard_env.envs.single:HumpYardEnv",
            vector_entry_point="yard_env.envs.vector:HumpYardVectorEnv",
            kwargs={"observation_version": version},
            # No wrappers, which would hide `action_masks()` and `plan()`. The environment checks the order of calls.
            order_enforce=False,
            disable_env_checker=True,
        )
