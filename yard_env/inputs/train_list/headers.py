"""What a train list's headers say, word by word: "ARR_DT", "Arr Date" and "Date of arrival" say the same."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from yard_env.tables.cells import Cell, key

# How well a header names a part. A column is chosen over another only if it leads by 1 or more.
OWN_NAME, CLEAR, LIKELY, UNSURE, REMOTE = 5.0, 4.0, 3.0, 2.5, 1.0

_SPELLINGS = {
    "train": "train trn trains zug tren treno trein convoi 车次",
    "symbol": "symbol sym symb smbl headcode",
    "service": "service svc job run trip consist business operating",
    "id": "id ident identifier name nm code cd key ref",
    "number": "number no nr num nbr numb nummer numero n",
    "arrival": "arrival arr arrv arvl arriv arrive arrives arrived arriving arrivals due eta ata sta received "
    "ankunft ankunfts arrivee llegada 到达",
    "inbound": "inbound inb inbd ib in incoming",
    "outbound": "outbound outb ob out outgoing next nxt onward connecting",
    "qualifier": "actual act scheduled sched sch schd planned plan estimated est expected exp local lcl yard yd event "
    "evt calendar utc gmt military mil",
    "date": "date dt dte datum fecha yyyymmdd 日期",
    "time": "time tm tme hhmm hhmmss hh mm hour hours hr hrs clock timestamp stamp ts dttm dtm dtg zeit uhrzeit heure "
    "hora 时间",
    "minute": "minute minutes min mins",
    "day": "day dy weekday dow wochentag jour dia",
    "week": "week wk",
    "month": "month monat",
    "zone": "zone tz offset",
    "block": "block blk blck blocks bloc bloque blocking",
    "class": "class cls classification classif clsf tag sort",
    "destination": "destination dest dst destn ziel richtung destino 去向",
    "station": "station stn city terminal final",
    "car": "car railcar wagon waggon equipment equip eqp eqpt eqmt eq unit vehicle veh vagon",
    "cars": "cars railcars wagons waggons wagen units vehicles vagones",
    "count": "count cnt ct qty quantity anzahl size volume amount",
    "total": "total tot ttl sum",
    "cut": "cut",
    "loads": "loads lds loaded ld",
    "empties": "empties mtys mty mts empty",
    "initial": "initial initials init inits mark marks prefix",
    "": "of the de du at on to and reporting rail freight",
    # Of something else than the arrival and its cars, whatever other words stand beside them.
    "other": "length len lgth ft feet metres meters weight wt wgt tons tonnes tonnage gross tare net axles axle type "
    "typ kind status seq sequence position pos order line row index track trk origin orig from waybill wb bill "
    "billed departure depart departed dep dept etd atd abfahrt humped release released report printed created "
    "updated modified export extract dwell delay late age priority commodity stcc customer consignee shipper owner "
    "previous prev prior last first crew loco locos locomotive locomotives engine engines miles speed cutoff built "
    "hazmat haz description desc remark remarks comment comments note notes direction dir year capacity limit max",
}
_WORD_OF = {spelling: word for word, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_REMARK = re.compile(r"\(.*\)|\[.*\]")
_UNKNOWN = "?"


class _Part(NamedTuple):
    clear: str  # words that name it
    likely: str  # words that name it where no header is clearer
    beside: str  # words that may stand beside those
    lesser: str = ""  # likewise, but they make it only likely
    own_name: str = ""


_PARTS = {
    "train": _Part("train symbol", "service", "id number inbound arrival qualifier", own_name="trainid"),
    "when": _Part("arrival date time day", "", "id number inbound qualifier week minute", "train service car"),
    "zone": _Part("zone", "", "time arrival qualifier id"),
    "block": _Part(
        "block", "class destination", "id number outbound qualifier station car", "inbound train", own_name="block"
    ),
    "cars": _Part(
        "cars count", "total", "number car cut block inbound arrival qualifier", "total train", own_name="cars"
    ),
    "car_id": _Part("car", "cars", "id number initial"),
    "car_initial": _Part("initial", "", "car id"),
    "loads": _Part("loads", "", "cars car count number total"),
    "empties": _Part("empties", "", "cars car count number total"),
}


@lru_cache(maxsize=1 << 12)
def words_of(header: Cell) -> frozenset[str]:
    """The meanings of a header's words. Each that is not known is "?"."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", str(header)[:200]) if not unicodedata.combining(c))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain.replace("#", " no ")).casefold()
    return frozenset(word for run in re.findall(r"[^\W\d_]+", spaced) for word in _split(run) or [_UNKNOWN]) - {""}


@lru_cache(maxsize=1 << 12)
def _split(run: str) -> tuple[str, ...] | None:
    """Words that are run together, as in "DESTBLK"."""
    if run in _WORD_OF:
        return (_WORD_OF[run],)
    for cut in range(len(run) - 2, 1, -1):
        if run[:cut] in _WORD_OF and (rest := _split(run[cut:])):
            return _WORD_OF[run[:cut]], *rest
    return {"ncars": ("number", "cars")}.get(run)


def rank(header: Cell, part: str) -> float:
    """How well a header names a part, or 0. The part "when" is any date, day or time of arrival."""
    if key(header) == _PARTS[part].own_name != "":
        return OWN_NAME
    words, bare = words_of(header), words_of(_REMARK.sub("", str(header)))
    return max(_rank(words, part), min(_rank(bare, part), REMOTE if words & {"other", "outbound"} else LIKELY))


def _rank(words: frozenset[str], part: str) -> float:
    clear, likely, beside, lesser = (set(listed.split()) for listed in _PARTS[part][:4])
    if not words & (clear | likely) or words - clear - likely - beside - lesser - {_UNKNOWN}:
        return 0
    if part == "block" and {"class", "destination", "block"} & words == {"class"} and words & {"car", "train"}:
        return 0  # a class of car or of train
    if part == "when" and words & {"id", "number", "week"} and not words & {"day", "date", "time"}:
        return 0  # an arrival's number
    if _UNKNOWN in words:
        return UNSURE if words & clear else REMOTE
    return CLEAR if words & clear and not words & lesser else LIKELY


def is_of_something_else(header: Cell) -> bool:
    """Whether a header says that its column is not the arrival's date or time, nor a count of cars."""
    return bool(words_of(header) & {"other", "outbound", "destination"})
