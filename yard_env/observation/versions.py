"""The versions of the observation. An environment, a checkpoint or a set of index weights chooses one."""

import numpy as np

from yard_env.compiled import kernel
from yard_env.observation.layouts import Layout, Parts
from yard_env.observation.outlook import OUTLOOK
from yard_env.observation.v1.layout import LAYOUT as V1
from yard_env.observation.v1.observe import observe as observe_v1
from yard_env.observation.v2.connections import CONNECTIONS, survey_runs
from yard_env.observation.v2.hump_order import draw_curves, price_humps
from yard_env.observation.v2.layout import LAYOUT as V2
from yard_env.observation.v2.observe import describe_timetable
from yard_env.observation.v2.observe import observe as observe_v2
from yard_env.observation.v2.pull_values import price_pulls
from yard_env.sim.state import Lineup, Record, record

LAYOUTS = {layout.version: layout for layout in (V1, V2)}
_V1_SIZE = V1.size
SCRATCH = record(outlook=OUTLOOK, connections=CONNECTIONS, version_1=(np.float32, _V1_SIZE))


def observation_layout(version: int) -> Layout:
    """The names and places of an observation's values.

    Args:
        version: 1, as in `HumpYard-v0`, or 2, as in `HumpYard-v1`.
    """
    if not isinstance(version, int) or version not in LAYOUTS:
        raise ValueError(f"the observation version is {version!r}; this release has {', '.join(map(str, LAYOUTS))}")
    return LAYOUTS[version]


def layout_of_width(width: int) -> Layout:
    """The layout of observations with this many values, of which the last few may be the critic's hindsight."""
    fitting = [layout for layout in LAYOUTS.values() if layout.size <= width]
    if not fitting:
        raise ValueError(f"an observation has at least {V1.size} values, not {width}")
    return fitting[-1]


def split_observation(observation: np.ndarray) -> Parts:
    """Split an observation of any version into its parts, without copying it.

    Args:
        observation: One observation or a batch of them, as a NumPy array or a torch tensor.
    """
    return layout_of_width(observation.shape[-1]).split(observation)


def new_scratch() -> np.ndarray:
    """The working memory of `observe`, shape (1,). One serves any number of yards, on one thread."""
    return np.zeros(1, SCRATCH)


@kernel
def observe(s: Record, lineup: Lineup, scratch: Record, flat: np.ndarray) -> None:
    """Fill `flat` with the version of the observation that has its length."""
    if len(flat) == _V1_SIZE:
        observe_v1(s, lineup, scratch.outlook, flat)
    else:
        observe_v2(s, lineup, scratch.outlook, scratch.connections, scratch.version_1[:], flat)


@kernel
def observe_one(states: np.ndarray, lineup: Lineup, scratch: np.ndarray, flat: np.ndarray) -> None:
    """For Python, as `replay`."""
    observe(states[0], lineup, scratch[0], flat)


# Quicker to compile. Each kernel that is left out must be called only under `if s.yard.timetabled`.
observe_untimetabled = observe_one.without(survey_runs, describe_timetable, draw_curves, price_humps, price_pulls)
