import json
import re
import shutil
import subprocess
import sys
import venv
import zipfile

from conftest import ROOT


def test_the_installed_wheel_runs_the_search(project, tmp_path):
    def run(*command):
        return subprocess.run(
            command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True
        ).stdout

    shutil.copytree(ROOT / "python", tmp_path / "source", ignore=shutil.ignore_patterns(".*"))
    run(sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", ".", "source")
    version = json.loads((ROOT / "package.json").read_text())["version"]
    wheel = tmp_path / f"coqtainer-{version}-py3-none-any.whl"
    assert "coqtainer/py.typed" in zipfile.ZipFile(wheel).namelist()

    venv.create(tmp_path / "venv", symlinks=True)
    python = tmp_path / "venv" / "bin" / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-index", wheel)
    example = tmp_path / "best_first.py"
    shutil.copy(ROOT / "examples" / example.name, example)
    assert len(example.read_text().splitlines()) < 60

    scores = dict(re.findall(r"pass@(\d): (\S+)", run(python, example, project)))
    assert 0.5 < float(scores["1"]) <= float(scores["4"]) == 1
