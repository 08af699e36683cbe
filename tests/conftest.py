import gc
import json
import pickle
import shutil
import threading
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from faultlab.cli import main
from faultlab.runs import spread

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """By now the libraries are imported, and collections need not go through them again."""
    gc.freeze()


class InProcess:
    """Stands in for a supervised worker. The work still travels by pickle."""

    lock = threading.Lock()

    def __init__(self, job, seconds):
        self.work = pickle.loads(job)

    def run(self, unit):
        with self.lock:
            return pickle.loads(pickle.dumps(self.work(unit)))

    def close(self):
        pass


@pytest.fixture(autouse=True)
def workers_in_process(request, monkeypatch):
    """Starting a worker costs more than most tests do, so only marked tests get real ones.

    Fixtures of a wider scope are set up before this one, and get real workers too.
    """
    if not request.node.get_closest_marker("real_workers"):
        monkeypatch.setattr(spread, "Supervisor", InProcess)


@dataclass
class Finished:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)

    def refused(self, *phrases):
        """Whether the command gave exit 2 and one message with all these phrases."""
        assert (self.code, self.out) == (2, "")
        assert self.err.count("error: ") == 1
        assert "Traceback" not in self.err
        return all(phrase in self.err for phrase in phrases)


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run a faultlab command in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stopped:
            main([str(argument) for argument in arguments])
        return Finished(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def parcel(tmp_path):
    """A user's corpus with the subject `parcel` and two faults; a copy that a test may change."""
    return shutil.copytree(Path(__file__).parent / "fixtures" / "corpus", tmp_path / "corpus")
