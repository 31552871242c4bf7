import os
import shutil
from pathlib import Path

import pytest

import coqtainer

ROOT = Path(__file__).parents[2]
os.environ.update(COQTAINER_COMMAND=str(ROOT / "bin" / "coqtainer.js"), COQTAINER_REGISTRY="none")


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sources") / "served"
    return shutil.copytree(ROOT / "test" / "fixtures" / "served", folder)


@pytest.fixture(scope="session")
def dataset(project, tmp_path_factory):
    folder = tmp_path_factory.mktemp("data") / "dataset"
    assert coqtainer.extract(project, dataset=folder, search=False)["status"] == "ok"
    return folder


@pytest.fixture(scope="session")
def judge(project):
    with coqtainer.Judge(project, queue_size=4, jobs=2) as judge:
        yield judge
