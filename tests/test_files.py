import pytest

from faultlab import FaultlabError, files


def test_a_stray_western_byte_leaves_a_file_utf8():
    assert files.decode("é ü ñ ç ".encode() + "ö".encode("cp1252")) == "é ü ñ ç ö"


def test_whole_words_show_another_code_page():
    text = "Программа читает таблицу отказов и оценивает надёжность по каждой неделе испытаний.\n"
    assert files.decode(text.encode("cp1251")) == text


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
