"""Which column of a train list gives each part, and how one is chosen among rivals. `choosing` has the rules."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress

from yard_env.errors import InputError
from yard_env.inputs.train_list.headers import LIKELY, rank
from yard_env.inputs.train_list.hints import Hints
from yard_env.inputs.train_list.listing import Listing, no_column, positions_named
from yard_env.tables import cells
from yard_env.tables.cells import Cell

_Ranks = Mapping[int, float]  # of the columns that could give a part, by position


class Columns:
    """The position of the column that gives each part. A doubt that would change the scenario is an `InputError`."""

    def __init__(self, listing: Listing, hints: Hints) -> None:
        self.listing, self.named, self.format = listing, hints.columns, hints.time_format
        self.of: dict[str, int] = {}
        self._summed: set[int] = set()
        self._take_named()

    def __contains__(self, part: str) -> bool:
        return part in self.of

    def __getitem__(self, part: str) -> list[Cell]:
        return self.listing.columns[self.of[part]]

    def name(self, part: str) -> str:
        return self.listing.name(self.of[part])

    @property
    def unused(self) -> list[int]:
        """The columns that give no part and are not empty."""
        used = {*self.of.values(), *self._summed}
        return [n for n in range(len(self.listing.header)) if n not in used and self.listing.sample(n)]

    def holds(self, position: int, test: Callable[[Cell], object]) -> bool:
        """Whether most of a column's cells pass a test, which may also fail by raising `ValueError`."""
        sample, passed = self.listing.sample(position), 0
        for cell in sample:
            with suppress(ValueError):
                passed += bool(test(cell))
        return passed * 2 >= len(sample) > 0

    def is_dated(self, position: int) -> bool:
        """Whether a column holds dates. 63500 is a spreadsheet's day number, but beside 141000 it is a clock time."""
        sample = self.listing.sample(position)
        packed = any(re.fullmatch(r"\d{6}(\.0)?", str(cell).strip()) for cell in sample) and not self.format.pattern
        return not packed and self.holds(position, lambda cell: self.format.moment(cell).date)

    def doubt(self, position: int, part: str, cause: str, otherwise: bool = False) -> InputError:
        """The refusal of a list with a column that may or may not give a part; `otherwise` if another would."""
        name = self.listing.name(position)
        instead = f'"{self.name(part)}"' if otherwise else "none"
        flags = f'--column {part}="{name}" to use it, or --column {part}={instead}'
        return InputError(f"{self.listing.header_place}: {name!r} {cause}; give {flags}")

    def take(self, part: str, position: int) -> None:
        if part not in self.named and position not in self.of.values():
            self.of.setdefault(part, position)

    def _take_named(self) -> None:
        for part, name in self.named.items():
            found = positions_named(self.listing.header, name)
            terms = [positions_named(self.listing.header, term.strip()) for term in name.split("+")]
            if found[1:]:
                numbers = " or ".join(f"--column {part}={position + 1}" for position in found)
                raise InputError(
                    f"{self.listing.header_place}: {len(found)} columns are called {name!r}; give {numbers}"
                )
            if part == "cars" and "+" in name and all(terms) and name not in map(str, self.listing.header):
                self.sum([positions[0] for positions in terms])
            elif found:
                if found[0] in self.of.values() and part not in ("date", "symbol"):
                    raise InputError(f"{self.listing.header_place}: --column gives {name!r} for two parts")
                self.of[part] = found[0]
            elif name.lower() != "none":
                raise InputError(no_column(self.listing.tables[0], part, name))

    def ranked(self, part: str, test: Callable[[Cell], object] | None = None) -> dict[int, float]:
        """The unused columns whose header names a part, and whose contents pass a test."""
        ranks = {n: rank(self.listing.header[n], part) for n in self.unused}
        return {n: value for n, value in ranks.items() if value and (not test or self.holds(n, test))}

    def choose(
        self, part: str, ranks: _Ranks, required: bool = False, alike: Callable[[int, int], bool] | None = None
    ) -> None:
        """Take the column that leads clearly, or the first of those that would give the same."""
        if part in self.of or part in self.named:
            return
        listing = self.listing
        if required and not ranks:  # an empty column is reported row by row
            empty = {*range(len(listing.header))} - {*self.of.values(), *self.unused}
            ranks = {n: value for n in empty if (value := rank(listing.header[n], part.replace("time", "when")))}
            if not ranks:
                raise InputError(no_column(listing.tables[0], part))
        if not ranks:
            return
        best, *others = sorted(ranks, key=lambda n: -ranks[n])
        rivals = [n for n in others if listing.columns[n] != listing.columns[best]]
        if close := [n for n in rivals if ranks[best] - ranks[n] < 1 and not (alike and alike(best, n))]:
            names = [listing.name(n) for n in (best, *close)]
            flags = " or ".join(f'--column {part}="{name}"' for name in names)
            both = " and ".join(map(repr, names))
            raise InputError(f"{listing.header_place}: {both} could each be the {part} column; choose with {flags}")
        if ranks[best] < LIKELY and part not in ("train", "block", "car_id", "car_initial", "zone"):
            if not required:
                raise self.doubt(best, part, f"may be the {part} column, but its header is not clear")
            listing.notes.append(f"Only {listing.name(best)!r} could be the {part} column, so it is used.")
        if rivals:
            passed_over = ", ".join(repr(listing.name(n)) for n in rivals)
            remedy = f"--column {part}=HEADER chooses another"
            listing.notes.append(f"The {part} column is {listing.name(best)!r}, not {passed_over}; {remedy}.")
        self.of[part] = best

    def sum(self, positions: list[int]) -> None:
        """Count the cars by adding up columns, such as loads and empties."""

        def total(*terms: Cell) -> Cell:
            filled = [term for term in terms if not cells.is_blank(term)]
            try:
                return sum(map(cells.whole, filled)) if filled else ""
            except ValueError:
                return " + ".join(map(str, filled))

        listing = self.listing
        self.of["cars"], self._summed = len(listing.header), {*positions}
        listing.header.append(" + ".join(map(listing.name, positions)))
        listing.columns.append([*map(total, *(listing.columns[n] for n in positions))])
