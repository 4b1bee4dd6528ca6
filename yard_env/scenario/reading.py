"""How a train list was understood, so that its author can see a wrong choice at once."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Which column of a train list gave what, and what was found in it.

    Attributes:
        file: The train list, as its path was given.
        columns: The header that gave each part, such as `{"block": "Dest Block"}`.
        ignored: The headers of the columns that were not used.
        trains: The number of trains listed.
        cars: The number of cars listed.
        first_arrival: Such as "2026-03-14 06:35", or "day 1, 06:35" in a list without dates.
        last_arrival: Likewise.
        notes: Each choice that was made between two ways of reading, as a sentence.
    """

    file: str
    columns: Mapping[str, str]
    ignored: tuple[str, ...] = ()
    trains: int
    cars: int
    first_arrival: str
    last_arrival: str
    notes: tuple[str, ...] = ()

    def lines(self) -> list[str]:
        """The reading in words: the columns, what was found, and then the notes."""
        used = ", ".join(f"{part.replace('_', ' ')} from {header!r}" for part, header in self.columns.items())
        ignored = f"; ignored {', '.join(map(repr, self.ignored))}" if self.ignored else ""
        found = " and ".join(
            f"{n:,} {what}{'s' * (n != 1)}" for n, what in ((self.trains, "train"), (self.cars, "car"))
        )
        return [
            f"Read {self.file}: {used}{ignored}.",
            f"Found {found}, arriving from {self.first_arrival} to {self.last_arrival}.",
            *self.notes,
        ]

    def as_dict(self) -> dict[str, Any]:
        """The fields as plain data, for JSON."""
        return asdict(self) | {"ignored": [*self.ignored], "notes": [*self.notes]}
