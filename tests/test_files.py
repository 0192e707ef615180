"""Decoding files as people save them, and writing them whole."""

import os
import stat
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rewrite.errors import InputError
from rewrite.files import decode, read_text, tidy, write_whole

TEXT = "Größe -> “café”\n"
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


def xml(encoding, body):
    return f'<?xml version="1.0" encoding="{encoding}"?><a>{body}</a>'


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_the_encoding_is_recognized(encoding):
    assert decode(TEXT.encode(encoding)) == TEXT


@pytest.mark.parametrize("text", ["# —————— Größe ——————", "“été” -> «coût»", "# und…………"])
def test_western_marks_in_a_row_are_not_taken_for_another_script(text):
    assert decode(text.encode("cp1252")) == text


@pytest.mark.parametrize(("declared", "real"), [("windows-1251", "cp1251"), ("UTF-16", "utf-8")])
def test_a_declared_encoding_holds_unless_it_cannot_be_true(declared, real):
    text = xml(declared, "возраст")
    assert decode(text.encode(real)) == text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("X\nвозраст".encode("cp1251"), "line 2 is not UTF-8, UTF-16 or Windows-1252"),
        ("X -> 结果".encode("gbk"), "line 1 is not UTF-8"),
        ("X -> 治療".encode("shift_jis"), "line 1 is not UTF-8"),
        ("é\n\n".encode() + "é".encode("cp1252"), "line 3 is not"),
        (b"\xef\xbb\xbfX\n\xe9", "line 2 is not utf-8 text"),
        (TEXT.encode("utf-16")[:-1], "not utf-16"),
        (b"PK\x03\x04\x14\x00 an archive", "binary data"),
        (xml("martian", "").encode(), "unknown encoding martian"),
        (xml("punycode", "").encode(), "unknown encoding punycode"),
        (xml("hex", "").encode(), "unknown encoding hex"),
    ],
)
def test_what_would_be_garbled_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        decode(data)


@given(st.sampled_from([b"", b"\xff\xfe", b"\xef\xbb\xbf", xml("utf-7", "").encode()]), st.binary())
def test_any_bytes_give_tidy_text_or_our_error(start, rest):
    try:
        text = tidy(decode(start + rest))
    except InputError:
        return
    assert tidy(text) == text


@pytest.mark.parametrize(
    ("typed", "plain"),
    [
        ("a\r\nb\rc\u2028d\x1a", "a\nb\nc\nd"),
        ("a\u00a0b\u2005c\u202fd", "a b c d"),
        ("\ufeff\u202aa\u200bb\u00ad↔\ufe0f\u202c", "ab↔"),
        ("well\u2011being", "well-being"),
        ("e\u0301", "é"),
        ("x′ “y” z₁", "x′ “y” z₁"),
    ],
)
def test_tidy(typed, plain):
    assert tidy(typed) == plain


def test_a_lone_surrogate_is_refused():
    with pytest.raises(InputError, match="column 2: this is not valid Unicode"):
        tidy("a\udce9")


def test_reading_names_the_file_at_fault(tmp_path):
    path = tmp_path / "graph.txt"
    for unreadable in (path, tmp_path, Path("a\0b")):
        with pytest.raises(InputError, match="cannot read"):
            read_text(unreadable)
    path.write_bytes(b"X -> Y")
    assert read_text(path, limit=6) == "X -> Y"
    with pytest.raises(InputError, match=r"graph\.txt: the file is larger than the limit of 5"):
        read_text(path, limit=5)


def test_a_failed_write_leaves_the_older_file(tmp_path, monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left")

    path = tmp_path / "out"
    write_whole(path, b"old")
    monkeypatch.setattr(Path, "replace", full_disk)
    with pytest.raises(InputError, match=r"cannot write .*No space left"):
        write_whole(path, b"new")
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")


@pytest.mark.parametrize("name", [".", "missing/out", "a\0b"])
def test_an_impossible_target_is_refused(name, tmp_path):
    with pytest.raises(InputError, match="cannot write"):
        write_whole(tmp_path / name, b"")


@posix_only
def test_writing_keeps_a_link_and_the_mode(tmp_path):
    path, link = tmp_path / "out", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    write_whole(link, b"new")
    assert link.is_symlink()
    assert (path.read_bytes(), stat.S_IMODE(path.stat().st_mode)) == (b"new", 0o600)


@posix_only
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe = tmp_path / "pipe"
    os.mkfifo(pipe)
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(pipe, b"new")
        assert (reader.read(), pipe.is_fifo()) == (b"new", True)
