"""Keeps the module paths of earlier releases importable, for users' programs and pickles."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "yard_env.env": "yard_env.envs.single",
    "yard_env.vector": "yard_env.envs.vector",
    "yard_env.sim.simulator": "yard_env.simulator",
    "yard_env.observation.layout": "yard_env.observation.v1.layout",
    **{f"yard_env.scenario.{name}": f"yard_env.inputs.{name}" for name in ("loading", "settings", "writer")},
    **{
        f"yard_env.scenario.{name}": f"yard_env.traffic.{name}"
        for name in ("generator", "noise", "presets", "random_yard")
    },
}


class _Forwarder(MetaPathFinder, Loader):
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    sys.meta_path.append(_Forwarder())
