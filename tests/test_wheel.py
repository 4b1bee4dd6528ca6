"""The wheel works in a new environment, away from the checkout, and writes nothing into its own folder."""

import json
import os
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.wheel
def test_the_installed_wheel_plans_with_its_own_checkpoint_and_presets(tmp_path):
    def run(*command):
        environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    run(sys.executable, "-m", "build", "--wheel", "--outdir", tmp_path, ROOT)
    venv.create(tmp_path / "env", with_pip=True)
    scripts, [wheel] = tmp_path / "env/bin", tmp_path.glob("*.whl")
    run(scripts / "pip", "install", "--quiet", "--no-compile", "-c", ROOT / "constraints.txt", wheel)
    [site] = tmp_path.glob("env/lib/*/site-packages")
    packages = [site / name for name in ("yard_env", "agents", "yard_lab")]
    installed = {path for package in packages for path in package.rglob("*")}

    assert run(scripts / "yard", "--version").startswith("hump-yard ")
    planned = json.loads(run(scripts / "yard", "plan", "small", "-o", "plan.xlsx", "--report", "report.html", "--json"))
    assert (planned["agent"], planned["faults"]) == ("ppo", 0)
    assert all((package / "py.typed").exists() for package in packages)
    assert {site / "agents/checkpoints/tuned.toml", site / "agents/ppo/recipes/default.toml"} <= installed
    assert any(site.glob("hump_yard-*.dist-info/licenses/LICENSE"))
    assert {path for package in packages for path in package.rglob("*")} == installed
