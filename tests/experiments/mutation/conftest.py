import shutil
from pathlib import Path

import pytest

import faultlab
from faultlab.experiments.mutation import work as studies
from faultlab.files import write_tree
from faultlab.runs import conduct

SUITE = {
    "pyproject.toml": '[tool.mutmut]\nsource_paths = ["src"]\n',
    "tests/prices.json": "[[1, 400], [1500, 500]]",
    "tests/conftest.py": """
import pytest
from parcel import price

@pytest.fixture(scope="module")
def heavy():
    return price(2000, True)
""",
    "tests/test_price.py": """
import json
from pathlib import Path

import pytest
import parcel

PRICES = json.loads(Path(__file__).with_name("prices.json").read_text())

def test_fixture(heavy):
    assert heavy == 1100

@pytest.mark.parametrize(("grams", "cents"), PRICES)
def test_table(grams, cents):
    assert parcel.price(grams) == cents

def test_shared_fixture(heavy):
    assert heavy > 1000

def test_rejection():
    with pytest.raises(ValueError):
        parcel.price(-5)
""",
}


@pytest.fixture(scope="session")
def project(tmp_path_factory):
    """A corpus with the subject `parcel`, and a suite for it that stock mutmut can run too."""
    folder = tmp_path_factory.mktemp("project")
    shutil.copytree(Path(__file__).parents[2] / "fixtures" / "corpus", folder / "corpus")
    source = (folder / "corpus/subjects/parcel.py").read_text()
    write_tree(folder, SUITE | {"src/parcel.py": source})
    return folder


@pytest.fixture(scope="session")
def study(project):
    """The study of that suite, stored in study.db."""
    return faultlab.mutate(
        "parcel",
        project / "tests",
        pool=200,
        corpus=project / "corpus",
        jobs=1,
        out=project / "study.db",
    )


@pytest.fixture
def here(monkeypatch, tmp_path):
    """Workers that run in this process, for studies that need no backstop."""

    def spread(work, units, **_):
        yield from ((unit, work(unit)) for unit in units)

    monkeypatch.setattr(conduct, "spread", spread)
    monkeypatch.setattr(studies, "require_cluster", lambda address: None)
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    monkeypatch.chdir(tmp_path)
