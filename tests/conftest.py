from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of competition material beside the checkout. Tests that use it skip when it is absent."""
    if not (SHARED / "ras2013").is_dir():
        pytest.skip("the official data is not beside the checkout")
    return SHARED


@pytest.fixture
def yard(capsys):
    """Run the `yard` command in this process; gives (exit status, standard output, standard error)."""
    from yard_lab.cli import main
    from yard_lab.compiling import MESSAGE

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, errors = capsys.readouterr()
        return stop.value.code or 0, out, errors.replace(f"{MESSAGE}\n", "")  # any test may be the first to compile

    return run
