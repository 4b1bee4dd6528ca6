"""Training settings, read from a TOML file with overrides."""

import math
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from yard_env.errors import InputError
from yard_env.observation.versions import LAYOUTS

FORMAT_VERSION = 1
_RECIPES = Path(__file__).with_name("recipes")
SHARES = ("random_yards", "noisy", "timetabled", "disrupted", "harsh", "surges", "short")  # of `Curriculum`
_MAY_BE_ZERO = ("seed", "entropy", "rule_lessons", "rounds", *SHARES)


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """recipes/default.toml says what each setting does."""

    seed: int
    steps: int
    environments: int
    rollout_steps: int
    batch_size: int
    epochs: int
    learning_rate: float
    clip_range: float
    entropy: float
    value_weight: float
    discount_minutes: float
    trace_minutes: float
    observation_version: int
    width: int
    critic_width: int
    days: int
    random_yards: float
    noisy: float
    timetabled: float
    disrupted: float
    harsh: float
    surges: float
    short: float
    rule_lessons: int
    rounds: int
    round_lessons: int
    round_learning_rate: float
    validations: int
    validation_seeds: int
    threads: int

    @classmethod
    def from_settings(cls, settings: Mapping[str, Any], where: str) -> "Recipe":
        """Settings that are not given are the default recipe's."""
        values = _read(_RECIPES / "default.toml") | dict(settings)
        kinds: dict[str, Any] = {field.name: field.type for field in fields(cls)}
        if problems := list(_problems(values, kinds)):
            raise InputError(*(f"{where}: {problem}" for problem in problems))
        recipe = cls(**{name: kind(float(values[name])) for name, kind in kinds.items()})
        if recipe.observation_version == 1 and (recipe.timetabled or recipe.disrupted):
            raise InputError(f"{where}: timetabled and disrupted episodes need observation_version = 2")
        return recipe

    def changed(self, overrides: Mapping[str, Any]) -> "Recipe":
        return self.from_settings(vars(self) | dict(overrides), "--set")


def load_recipe(source: str | Path = "default", overrides: Mapping[str, Any] | None = None) -> Recipe:
    """`source` is a built-in recipe's name or a TOML file."""
    built_in = {path.stem: path for path in _RECIPES.glob("*.toml")}
    path = built_in.get(str(source), Path(source))
    if not path.is_file():
        raise InputError(f"{source}: no such file, nor one of the recipes {', '.join(sorted(built_in))}")
    return Recipe.from_settings(_read(path), str(source)).changed(overrides or {})


def _read(path: Path) -> dict[str, Any]:
    try:
        settings = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read it as TOML: {error}") from error
    if (version := settings.pop("format_version", FORMAT_VERSION)) != FORMAT_VERSION:
        raise InputError(f"{path}: format_version is {version!r}; this release reads version {FORMAT_VERSION}")
    return settings


def _problems(values: Mapping[str, Any], kinds: Mapping[str, type]) -> Iterator[str]:
    for name, value in values.items():
        if name not in kinds:
            yield f"{name!r} is not a setting; they are {', '.join(kinds)}"
            continue
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        if not math.isfinite(number) or (kinds[name] is int and number != int(number)):
            yield f"{name} is {value!r}; it must be a {'whole ' * (kinds[name] is int)}number"
        elif name == "observation_version" and number not in LAYOUTS:
            yield f"{name} is {value}; this release has {' and '.join(map(str, LAYOUTS))}"
        elif number < 0 or (number == 0 and name not in _MAY_BE_ZERO):
            yield f"{name} is {value}; it must be {'0 or more' if name in _MAY_BE_ZERO else 'above 0'}"
        elif number > (most := 1 if name in SHARES else 2**31 if name == "seed" else math.inf):
            yield f"{name} is {value}; it must be at most {most}"
