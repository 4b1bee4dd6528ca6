import pytest

from yard_env import compiled


def digest(root):
    for cached in (compiled.source_digest, compiled._read, compiled._file):
        cached.cache_clear()
    return compiled.source_digest("mine.caller", root)


@pytest.mark.parametrize(
    "statement",
    [
        "import mine.callee",
        "import mine.callee as other",
        "from mine import callee",
        "from mine.callee import speed",
        "from . import callee",
        "from .callee import speed",
        "from mine.between import speed",
        "def late():\n    from mine.callee import speed",
    ],
)
def test_every_form_of_import_is_followed(tmp_path, statement):
    sources = {"__init__": "", "caller": statement, "between": "from .callee import speed", "callee": "", "apart": ""}
    (package := tmp_path / "mine").mkdir()
    for name, source in sources.items():
        (package / f"{name}.py").write_text(source)
    before = digest(tmp_path)
    (package / "apart.py").write_text("speed = 2")
    assert digest(tmp_path) == before
    (package / "callee.py").write_text("speed = 2")
    assert digest(tmp_path) != before
