"""Reading and writing users' files, whatever program saved them."""

import codecs
import io
import os
import re
import shutil
import tempfile
from collections.abc import Mapping
from itertools import islice
from pathlib import Path

from faultlab.errors import FaultlabError

StrPath = str | os.PathLike[str]

MAX_BYTES = 200_000_000

# UTF-32 comes first because its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp932", "cp949", "gb18030")
# The second byte of a Japanese character may be ASCII.
_FOREIGN_RUN = re.compile(rb"[\x80-\xff]{4}|(?:[\x81-\x9f][@-~\x80-\xfc]){2}")
_WESTERN_MARKS = bytes(range(128)) + b"\x80\x84\x85\x91\x92\x93\x94\x95\x96\x97\xa0\xab\xb0\xbb"
_WORD = re.compile(rb"[A-Za-z]{0,30}[\x80-\xff][@-~\x80-\xff]*")


def decode(data: bytes) -> str:
    """The text of a file, without a byte-order mark and with every line ending a line feed."""
    encoding = _encoding(data)
    text = data.decode(encoding, errors="faultlab-western" if encoding == "utf-8" else "replace")
    text = text.lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4000]
    if head.count(0) > len(head) // 4:
        return "utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le"
    # A few stray bytes, pasted in from a Western file, leave a file UTF-8.
    text = data.decode("utf-8", errors="replace")
    strays = text.count("\ufffd") - data.count("\ufffd".encode())
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    return "utf-8" if 3 * strays <= beyond_ascii else _code_page(data)


def _as_western(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("faultlab-western", _as_western)


def _code_page(data: bytes) -> str:
    """Scattered accents cannot tell code pages apart, and count as Western; whole words can."""
    if not any(run[0].translate(None, _WESTERN_MARKS) for run in _FOREIGN_RUN.finditer(data)):
        return "cp1252"
    from chardet import detect

    # A table is mostly digits, which would drown its few words.
    words = dict.fromkeys(word[0] for word in islice(_WORD.finditer(data), 10_000))
    return detect(b" ".join(words), include_encodings=_CODE_PAGES)["encoding"] or "cp1252"


def read_text(path: StrPath) -> str:
    """Decode a file, or say why it cannot be read."""
    return decode(read_bytes(path))


def read_bytes(path: StrPath) -> bytes:
    """A file's contents, or the reason why it cannot be read."""
    file = Path(path)
    try:
        if file.stat().st_size > MAX_BYTES:
            raise FaultlabError(f"{file} is larger than the limit of {MAX_BYTES // 10**6} MB")
        return file.read_bytes()
    except OSError as error:
        raise FaultlabError(f"cannot read {file}: {error.strerror}") from None


def read_unzipped(path: StrPath) -> bytes:
    """A file's contents, unpacked if it is gzipped. The limit holds for what comes out."""
    data = read_bytes(path)
    if not data.startswith(b"\x1f\x8b"):
        return data
    import gzip
    import zlib

    try:
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        cure = "unpack what is left of it, and give that"
        raise FaultlabError(f"{path} is a gzip file that is cut off or damaged; {cure}") from None
    if len(data) > MAX_BYTES:
        raise FaultlabError(f"{path} unpacks to more than the limit of {MAX_BYTES // 10**6} MB")
    return data


def require_writable(path: StrPath) -> None:
    """Refuse a path that could not be written later, leaving whatever is there untouched."""
    file = Path(path)
    try:
        if file.is_dir():
            raise FaultlabError(f"cannot write {file}: it is a folder; name a file")
        if not file.parent.is_dir():
            raise FaultlabError(f"cannot write {file}: there is no folder {file.parent}")
        with file.open("ab") if file.exists() else tempfile.TemporaryFile(dir=file.parent):
            pass
    except OSError as error:
        raise FaultlabError(f"cannot write {file}: {error.strerror}") from None


def write_text(path: StrPath, text: str | bytes) -> None:
    """Write UTF-8 with the line endings as given, or bytes as they are.

    The file takes its new contents all at once, so a kill or a full disk leaves the old ones.
    """
    try:
        _replace(Path(path), _encoded(text))
    except OSError as error:
        raise FaultlabError(f"cannot write {path}: {error.strerror}") from None


def _encoded(text: str | bytes) -> bytes:
    return text if isinstance(text, bytes) else text.encode("utf-8", errors="backslashreplace")


def _draft_of(target: Path) -> Path:
    return target.with_name(f".faultlab-{os.urandom(6).hex()}.part")


def _replace(file: Path, data: bytes) -> None:
    target = Path(os.path.realpath(file))
    # A device or a pipe cannot be replaced, and neither can a file in a read-only folder.
    if file.exists() and not (target.is_file() and _may_replace(file, target)):
        file.write_bytes(data)
        return
    draft = _draft_of(target)
    try:
        draft.write_bytes(data)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _may_replace(file: Path, target: Path) -> bool:
    """/dev/stdout may lead to a file, which the shell holds open."""
    is_stream = file.as_posix().startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return not is_stream and os.access(target, os.W_OK) and os.access(target.parent, os.W_OK)


def require_empty_folder(path: StrPath) -> None:
    """Refuse to fill a folder that already holds someone's work."""
    folder = Path(path)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise FaultlabError(f"{folder} already exists and is not empty; name a new folder")


def write_tree(folder: StrPath, texts: Mapping[str, str | bytes]) -> list[Path]:
    """Write texts under their relative paths. Each file, and a new folder, appears whole."""
    paths = [Path(folder, name) for name in texts]
    if texts and not os.path.lexists(folder) and _made_whole(Path(folder), texts):
        return paths
    for path, text in zip(paths, texts.values(), strict=True):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise FaultlabError(f"cannot make {path.parent}: {error.strerror}") from None
        write_text(path, text)
    return paths


def _made_whole(folder: Path, texts: Mapping[str, str | bytes]) -> bool:
    """Fill a draft, and give it the folder's name. False if someone else made the folder first."""
    draft = _draft_of(folder)
    try:
        for name, text in texts.items():
            (draft / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).write_bytes(_encoded(text))
        draft.rename(folder)
    except OSError as error:
        if folder.is_dir():
            return False
        raise FaultlabError(f"cannot make {folder}: {error.strerror}") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return True
