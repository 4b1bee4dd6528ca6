"""Programs written for the released Python API keep working."""

from importlib import import_module

import pytest

from tests.release import api
from tests.release.pinned import stored

RELEASED = stored("api")


@pytest.mark.parametrize("package", RELEASED["exports"])
def test_a_package_exports_the_released_names(package):
    assert set(RELEASED["exports"][package]) - set(import_module(package).__all__) == set()


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_released_name_is_used_as_it_was(name):
    released, today = RELEASED["names"][name], api.described(name)
    if name == "agents:ONLINE":  # a list of choices, which may grow
        assert set(released["value"]) <= set(today["value"])
        return
    for fixed in released.keys() & {"value", "fields", "bases"}:
        assert today[fixed] == released[fixed]
    if "keywords" in released:
        assert today["positional"][: len(released["positional"])] == released["positional"]
        for keyword, default in released["keywords"].items():
            assert keyword in today["keywords"]
            assert default in ("required", "optional") or today["keywords"][keyword] == default, keyword
        for keyword, default in today["keywords"].items():
            assert default != "required" or released["keywords"].get(keyword) == "required", keyword


def test_returned_named_tuples_keep_their_fields():
    assert api.returned_fields() == RELEASED["returned"]
