"""The built-in subjects, correct until the pytest plugin switches faults on."""

from faultlab.corpus.location import BUILT_IN

__path__ = [str(BUILT_IN / "subjects")]
