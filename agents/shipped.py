"""Where the shipped dispatchers are: inside the package when it is installed, beside it in a checkout."""

from pathlib import Path

_HERE = Path(__file__).parent
CHECKPOINTS = _HERE / "checkpoints" if (_HERE / "checkpoints").is_dir() else _HERE.parent / "checkpoints"
