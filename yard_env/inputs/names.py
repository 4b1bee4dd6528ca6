"""How trains, blocks and combinations are spelled in input files."""

import json
import re
from collections.abc import Callable, Iterable, Set
from contextlib import suppress
from typing import NamedTuple

from yard_env.tables.cells import Cell, show, text

_NUMERIC_ID = re.compile(r"([0-9]+)([.,]0+)?")
_PADDING = " '\"\u2018\u2019\u201c\u201d\u201e\u00ab\u00bb\u00a0[]{}"


def plain_name(cell: Cell) -> str:
    if re.search(r"[\x00-\x1f\x7f-\x9f]", name := text(cell)):
        raise ValueError(f"{show(cell)} has a line break or another control character")
    return name


def train_name(cell: Cell) -> str:
    """A train's name in scenarios and plans: the numeric id 7 is "i7"."""
    name = plain_name(cell)
    return f"i{numeric[1]}" if (numeric := _NUMERIC_ID.fullmatch(name)) else name


def split_blocks(cell: Cell) -> tuple[str, ...]:
    """The blocks of a combination such as "AD, AF", with any quotation marks and stray commas."""
    parts = (part.strip(_PADDING) for part in re.split(r"[,;|\t\r\n\uff0c\u3001]", text(cell)))
    return tuple(plain_name(part) for part in parts if part)


def _join_blocks(blocks: Iterable[str]) -> str:
    return f'"{", ".join(blocks)}"'


def _train_id(name: str) -> Cell:
    return int(name[1:]) if re.fullmatch(r"i[1-9][0-9]{0,8}", name) else name


def _to_json(names: str | Iterable[str]) -> str:
    return json.dumps(names).replace("_", r"\u005f")  # in xlsx, _x0041_ is an escape


def _json_name(cell: Cell) -> str:
    with suppress(ValueError):
        if isinstance(name := json.loads(str(cell)), str):
            return name
    raise ValueError(f"{show(cell)} is not a JSON string")


def _json_names(cell: Cell) -> tuple[str, ...]:
    with suppress(ValueError):
        if isinstance(names := json.loads(str(cell)), list) and all(isinstance(name, str) for name in names):
            return tuple(names)
    raise ValueError(f"{show(cell)} is not a JSON list of strings")


class Spelling(NamedTuple):
    read_train: Callable[[Cell], str]
    read_block: Callable[[Cell], str]
    read_combination: Callable[[Cell], tuple[str, ...]]
    write_train: Callable[[str], Cell]
    write_block: Callable[[str], Cell]
    write_combination: Callable[[Iterable[str]], Cell]


PLAIN = Spelling(train_name, plain_name, split_blocks, _train_id, str, _join_blocks)
# For names that plain reading would change, such as a train called "7" or a combined block with a comma.
JSON = Spelling(_json_name, _json_name, _json_names, _to_json, _to_json, _to_json)


def split_at_spaces(listed: Iterable[str], blocks: Set[str], spelling: Spelling | None) -> tuple[str, ...]:
    """In a plain list, "AD AF" is two blocks if both arrive and no block has the whole name."""

    def parts(name: str) -> list[str]:
        return name.split() if spelling is PLAIN and name not in blocks and {*name.split()} <= blocks else [name]

    return tuple(part for name in listed for part in parts(name))
