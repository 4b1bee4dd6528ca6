"""The names and labels in a plan's cells, however its author or a spreadsheet spelled them."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable

from yard_env.tables import cells
from yard_env.tables.cells import Cell

_SAVED_AS_DECIMAL = re.compile(r"(\d+)[.,]0+")  # pandas saves 1 as 1.0 in a column that has blanks
_CONSIST_BREAK = re.compile(r"(?<=\d\)) *[;,]")
_CONSIST_ENTRY = re.compile(r"(.+)\( *(\d{1,9}) *\)")


class Names:
    """Finds the scenario's name for a cell, in any case and spacing, unless that would fit two."""

    def __init__(self, names: Iterable[str], aliases: Iterable[tuple[str, str]] = ()) -> None:
        self.exact = frozenset(names)
        meanings = defaultdict(set)
        for spelling, name in (*((name, name) for name in self.exact), *aliases):
            meanings[_squeezed(spelling)].add(name)
        self._loose = {spelling: found.pop() for spelling, found in meanings.items() if len(found) == 1}

    def __call__(self, cell: Cell) -> str:
        return cell if isinstance(cell, str) and cell in self.exact else self.find(cells.text(cell))

    def find(self, name: str) -> str:
        return name if name in self.exact else self._loose.get(_squeezed(name), _without_decimals(name))


def label_parser(letter: str, prefixes: str) -> Callable[[Cell], int]:
    """Reads the number of a track or an engine, bare or after one of `prefixes`."""
    pattern = re.compile(rf"(?:{prefixes})?(?:track)?[-_#]?(\d{{1,9}})")

    def parse(cell: Cell) -> int:
        if found := pattern.fullmatch(_squeezed(cells.text(cell))):
            return int(found[1])
        raise ValueError(f"{cells.show(cell)} is not a label like {letter}1")

    return parse


def consist_parser(block: Names) -> Callable[[Cell], tuple[tuple[str, int], ...]]:
    """Reads "B5(17); B6(20)" as pairs. The column is a summary, so what reads otherwise, or two ways, gives none."""
    ambiguous = any(re.search(r"\(\s*\d+\s*\)", name) for name in block.exact)

    def parse(cell: Cell) -> tuple[tuple[str, int], ...]:
        entries = [_CONSIST_ENTRY.fullmatch(entry) for entry in _CONSIST_BREAK.split(str(cell).strip()) if entry]
        pairs = tuple((block.find(entry[1]), int(entry[2])) for entry in entries if entry)
        readable = len(pairs) == len(entries) and all(name in block.exact for name, _ in pairs)
        return pairs if readable and not ambiguous else ()

    return parse


def _without_decimals(name: str) -> str:
    return found[1] if (found := _SAVED_AS_DECIMAL.fullmatch(name)) else name


def _squeezed(name: str) -> str:
    squeezed = _without_decimals("".join(unicodedata.normalize("NFC", name).split()).lstrip("'").casefold())
    return (squeezed.lstrip("0") or "0") if squeezed.isdigit() else squeezed
