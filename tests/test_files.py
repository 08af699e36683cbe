import os
from pathlib import Path

import pytest

from faultlab import FaultlabError, files


def test_a_stray_western_byte_leaves_a_file_utf8():
    assert files.decode("é ü ñ ç ".encode() + "ö".encode("cp1252")) == "é ü ñ ç ö"


def test_whole_words_show_another_code_page():
    text = "Программа читает таблицу отказов и оценивает надёжность по каждой неделе испытаний.\n"
    assert files.decode(text.encode("cp1251")) == text


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp1251", "Время"),
        ("cp1251", "Неделя,Отказы"),
        ("cp1253", "Χρόνος,Βλάβες"),
        ("cp932", "エラー"),
        ("cp932", "日付,不具合"),
        ("cp949", "시간,오류"),
        ("gb18030", "时间,故障数"),
        ("cp1252", "Größe,défaillances"),
        ("cp1252", "“A”B,Zoë °°°° ————"),
    ],
)
def test_a_header_is_enough_to_show_the_code_page_of_a_table(encoding, header):
    text = header + "".join(f"\n{week},{week * 7 % 11}" for week in range(50))
    assert files.decode(text.encode(encoding)) == text


def test_a_file_past_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "MAX_BYTES", 3)
    (tmp_path / "big").write_text("1234")
    with pytest.raises(FaultlabError, match="larger than the limit"):
        files.read_text(tmp_path / "big")


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(FaultlabError, match="cannot write"):
        files.write_text(tmp_path, "text")
    with pytest.raises(FaultlabError, match="cannot make"):
        files.write_tree(tmp_path, {"file/inside": "text"})


@pytest.fixture
def small_disk(monkeypatch):
    """A disk that fills up three bytes into a file."""

    def write_bytes(path, data, whole=Path.write_bytes):
        if whole(path, data[:3]) < len(data):
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", write_bytes)


def test_a_write_that_breaks_off_leaves_the_old_file(tmp_path, small_disk):
    (tmp_path / "grades.csv").write_text("old")
    with pytest.raises(FaultlabError, match="No space left"):
        files.write_text(tmp_path / "grades.csv", "new and longer")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"grades.csv": "old"}


def test_a_new_folder_appears_whole_or_not_at_all(tmp_path, small_disk):
    with pytest.raises(FaultlabError, match="No space left"):
        files.write_tree(tmp_path / "handout", {"a": "one", "in/b": "too long"})
    assert list(tmp_path.iterdir()) == []
    written = files.write_tree(tmp_path / "handout", {"a": "one", "in/b": "two"})
    assert [path.read_text() for path in written] == ["one", "two"]
    assert [path.name for path in tmp_path.iterdir()] == ["handout"]


@pytest.mark.skipif(os.name != "posix", reason="links, modes and pipes")
def test_links_modes_and_pipes_outlast_a_write(tmp_path):
    private, link, pipe = (tmp_path / name for name in ("private", "link", "pipe"))
    private.touch(0o600)
    link.symlink_to(private)
    files.write_text(link, "new")
    assert (link.is_symlink(), private.read_text()) == (True, "new")
    assert private.stat().st_mode & 0o777 == 0o600
    os.mkfifo(pipe)
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    files.write_text(pipe, "through")
    assert os.read(reader, 99) == b"through"
    os.close(reader)
