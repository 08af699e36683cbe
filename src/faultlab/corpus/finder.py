"""How a subject's modules get into Python's import system, wherever their text is kept."""

from abc import ABC, abstractmethod
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import spec_from_file_location
from types import CodeType, ModuleType


class SubjectFinder(ABC):
    """A finder for `sys.meta_path`. It knows each of its modules by a `path` of its own choice."""

    @abstractmethod
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        """What the import system asks of a finder."""

    @abstractmethod
    def text(self, path: str) -> str:
        """A module's source."""

    @abstractmethod
    def code(self, path: str) -> CodeType:
        """What importing a module runs."""

    @abstractmethod
    def run(self, module: ModuleType, path: str) -> None:
        """Fill a new module."""

    def spec(self, name: str, file: str, path: str) -> ModuleSpec | None:
        """The answer of `find_spec` for a module that is to have this name and `__file__`."""
        return spec_from_file_location(name, file, loader=Loader(name, file, self, path))


class Loader(SourceFileLoader):
    """Python's own loader, which gives packages their data files, with the finder's code."""

    def __init__(self, name: str, file: str, finder: SubjectFinder, path: str) -> None:
        super().__init__(name, file)
        self.finder, self._path = finder, path

    def get_source(self, fullname: str) -> str:
        return self.finder.text(self._path)

    def get_code(self, fullname: str) -> CodeType:
        return self.finder.code(self._path)

    def exec_module(self, module: ModuleType) -> None:
        __tracebackhide__ = True
        self.finder.run(module, self._path)
