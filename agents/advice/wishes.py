"""A yardmaster's own choice, such as "hump M101", read from its words."""

import re
from collections.abc import Collection
from typing import NamedTuple

from agents.advice.shift import Shift
from yard_env.errors import InputError
from yard_env.scenario.model import Train

_FORMS = '"hump TRAIN", "admit TRAIN", "pull" with a train, blocks or tracks, "hump wait", "pull wait" or "wait"'
_WAIT = {"wait", "hold"}
_FILLERS = {"for", "and", "from", "train", "track", "tracks", "block", "blocks"}


class Wish(NamedTuple):
    """What the next job of one kind should be. A part that is empty may be anything."""

    text: str
    kind: str  # "admit", "hump" or "pull"; "" to wait with whichever of the last two comes first
    wait: bool = False
    trains: tuple[str, ...] = ()  # one inbound train, or the runs that have one symbol
    blocks: frozenset[str] = frozenset()
    tracks: frozenset[int] = frozenset()  # classification tracks

    def fits(self, train: str | None, blocks: Collection[str], tracks: Collection[int]) -> bool:
        """Whether a job is the one wished for."""
        named = not self.trains or train in self.trains
        return not self.wait and named and self.blocks <= {*blocks} and self.tracks in (set(), {*tracks})


def read_wish(shift: Shift, text: str) -> Wish:
    words = text.casefold().split()
    if len(words) <= 2 and _WAIT & {*words} and (others := {*words} - _WAIT) <= {"hump", "pull"}:
        return Wish(text, "".join(others), wait=True)
    if len(words) < 2 or words[0] not in ("admit", "hump", "pull"):
        raise InputError(f'"{text}" is not understood; write {_FORMS}')
    what = text.split(maxsplit=1)[1].strip()
    try:
        if words[0] == "pull":
            return _pull(shift, Wish(text, "pull"), what)
        return Wish(text, words[0], trains=(inbound_train(shift, what).name,))
    except LookupError as error:
        raise InputError(f'"{text}" is not possible: {error.args[0]}') from None


def inbound_train(shift: Shift, word: str) -> Train:
    """The train with that name or receiving track, or the first with that symbol that has not gone over the hump."""
    snapshot = shift.scenario.snapshot
    humping = snapshot.on_hump.train if snapshot and snapshot.on_hump else None
    standing = {f"r{row.track}": row.train for row in snapshot.received if row.train != humping} if snapshot else {}
    found = [train for train in shift.listed if word in (train.name, shift.symbol(train.name))]
    found = found or [t for t in shift.listed if _same(word, t.name) or _same(word, shift.symbol(t.name))]
    found = found or [t for t in shift.listed if t.name in (standing.get(word.casefold()), f"i{word}")]
    if not found:
        coming = ", ".join([shift.symbol(train.name) for train in shift.listed if train.name != humping][:8])
        raise LookupError(f"no train {word} is waiting or expected" + (coming and f"; the next are {coming}"))
    return min(found, key=lambda train: (train.name == humping, train.due))


def _same(word: str, name: str) -> bool:
    return word.casefold().split() == name.casefold().split()


def _pull(shift: Shift, wish: Wish, what: str) -> Wish:
    """A name may have spaces in it, so the longest run of words that names something is taken first."""
    words, is_block = re.findall(r"[^\s,+]+", what), False
    while words:
        for count in range(len(words), 0, -1):
            if (narrower := _narrowed(shift, wish, " ".join(words[:count]), is_block)) is not None:
                wish = narrower
                break
        else:
            if words[0].casefold() not in _FILLERS:
                raise LookupError(f"{words[0]} is no timetabled train, block or classification track of this yard")
            is_block = words[0].casefold().startswith("block")
        words = words[count:]
    if not (wish.trains or wish.blocks or wish.tracks):
        raise LookupError("it names no train, block or track")
    return wish


def _narrowed(shift: Shift, wish: Wish, word: str, is_block: bool) -> Wish | None:
    scenario = shift.scenario
    found = None if is_block else re.fullmatch(r"C(\d{1,3})(?:-C?(\d{1,3}))?", word, re.IGNORECASE)
    if found and 1 <= (first := int(found[1])) <= (last := int(found[2] or first)) <= len(scenario.yard.classification):
        return wish._replace(tracks=wish.tracks.union(range(first, last + 1)))
    runs = tuple(run.name for run in scenario.runs if _same(word, run.train) or _same(word, run.name))
    if runs and not is_block:
        return wish._replace(trains=runs)
    blocks = [word] if word in scenario.blocks else [block for block in scenario.blocks if _same(word, block)]
    return wish._replace(blocks=wish.blocks | {blocks[0]}) if len(blocks) == 1 else None
