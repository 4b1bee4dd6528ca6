import shutil

import pytest

from tests.network.cases import THREE


@pytest.fixture
def edited(tmp_path):
    """A copy of the three-yard case. A table's text replaces it, or is added if it starts with +; None removes it."""

    def copy(**tables):
        folder = shutil.copytree(THREE, tmp_path / "network")
        for name, text in tables.items():
            file = folder / f"{name}.csv"
            if text is None:
                file.unlink()
            else:
                file.write_text(file.read_text() + text[1:] if text.startswith("+") else text, encoding="utf-8")
        return folder

    return copy
