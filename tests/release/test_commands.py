"""Scripts written for the released `yard` command keep working."""

import pytest

from tests.release import commands
from tests.release.pinned import stored


@pytest.mark.parametrize("command", stored("flags"))
def test_a_command_keeps_its_flags_and_arguments(command):
    released, today = stored("flags")[command], commands.interface()[command]
    assert set(released) - set(today) == set()
    for name, then in released.items():
        now = today[name]
        assert now["default"] in (then["default"], None), name  # None leaves the choice to the command
        assert now["takes_value"] == then["takes_value"], name
        assert now["repeats"] or not then["repeats"], name
    required = {name for name, now in today.items() if now["required"]}
    assert required <= {name for name, then in released.items() if then["required"]}


@pytest.mark.parametrize("call", commands.JSON_CALLS)
def test_a_command_keeps_its_json_keys(call, tmp_path):
    released, today = stored("json_keys")[call], commands.json_answer(call, tmp_path)
    assert today["status"] == released["status"]
    assert set(released["keys"]) - set(today["keys"]) == set()


def test_every_released_command_with_json_is_called():
    for command, flags in stored("flags").items():
        assert "--json" not in flags or any(f"yard {call}".startswith(f"{command} ") for call in commands.JSON_CALLS)
