"""Checkpoints: one safetensors file of weights, with a JSON card in its header. Nothing is ever unpickled."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from agents.ppo.recipe import Recipe
from agents.shipped import CHECKPOINTS
from yard_env.errors import InputError
from yard_env.files import write_atomic
from yard_env.observation.layouts import Layout
from yard_env.observation.versions import LAYOUTS

FORMAT_VERSION = 1
SHIPPED = CHECKPOINTS / "ppo.safetensors"


@dataclass(frozen=True)
class Checkpoint:
    path: Path
    weights: Mapping[str, np.ndarray]
    card: Mapping[str, Any]  # recipe, steps, commit, validation scores

    @property
    def layout(self) -> Layout:
        """The observation that the weights were trained on."""
        return LAYOUTS[self.card["observation_version"]]

    @property
    def recipe(self) -> Recipe:
        settings = self.card["recipe"] | {"observation_version": self.layout.version}
        return Recipe.from_settings(settings, f"{self.path}: card")

    def incompatible(self, cause: str) -> InputError:
        return InputError(f"{self.path}: incompatible checkpoint: {cause}")


def write_checkpoint(path: Path, weights: Mapping[str, np.ndarray], card: Mapping[str, Any]) -> None:
    version = card["recipe"].get("observation_version", 1)
    stamps = {"format_version": FORMAT_VERSION, "observation_version": version, "sha256": _digest(weights)}
    write_atomic(path, save(dict(weights), {"card": json.dumps(dict(card) | stamps)}))


def read_checkpoint(path: str | Path = SHIPPED) -> Checkpoint:
    """Read a checkpoint's weights and card, without loading torch.

    Args:
        path: A `.safetensors` file from `yard train`. The default is the shipped checkpoint.

    Raises:
        InputError: The file is missing, damaged or from a newer release.
    """
    path = Path(path)
    try:
        with safe_open(path, "numpy") as file:
            card = json.loads((file.metadata() or {}).get("card", "null"))
            weights = {name: file.get_tensor(name) for name in file.keys()}  # noqa: SIM118
    except OSError as error:
        raise InputError(f"{path}: cannot read the checkpoint: {error}") from error
    except (SafetensorError, ValueError, TypeError) as error:
        raise InputError(f"{path}: damaged, or not a .safetensors checkpoint from `yard train` ({error})") from error
    saved = Checkpoint(path, weights, card)
    if not isinstance(card, dict) or not isinstance(card.get("recipe"), dict):
        raise saved.incompatible("it has no card, so `yard train` did not write it")
    for name, versions in (("format_version", [FORMAT_VERSION]), ("observation_version", [*LAYOUTS])):
        if card.get(name) not in versions:
            known = " and ".join(map(str, versions))
            raise saved.incompatible(f"its {name} is {card.get(name)!r}; this release reads version {known}")
    if card.get("sha256") != _digest(weights):
        raise InputError(f"{path}: damaged checkpoint: the weights do not match the card's checksum")
    return saved


def _digest(weights: Mapping[str, np.ndarray]) -> str:
    return hashlib.sha256(b"".join(name.encode() + weights[name].tobytes() for name in sorted(weights))).hexdigest()
