import errno
import os
import sys

import pytest

from core.errors import InputError
from core.storage import read_bytes, write_atomically


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "work.ambang"
    path.write_bytes(b"old")
    return path


@pytest.mark.parametrize(
    ("step", "code", "words"),
    [
        ("fsync", errno.ENOSPC, "disk is full"),
        ("replace", errno.EACCES, "read-only"),
        ("fsync", errno.EROFS, "read-only"),
    ],
)
def test_a_failed_save_leaves_the_old_file_and_no_litter(old, monkeypatch, step, code, words):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, step, fail)
    with pytest.raises(InputError, match=words):
        write_atomically(old, b"new")
    assert (old.read_bytes(), list(old.parent.iterdir())) == (b"old", [old])


def test_a_read_only_file_is_not_replaced(old):
    old.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        write_atomically(old, b"new")
    assert old.read_bytes() == b"old"


@pytest.mark.skipif(sys.platform == "win32", reason="needs links and modes")
def test_a_link_and_the_mode_are_kept(old):
    old.chmod(0o640)
    link = old.with_name("link")
    link.symlink_to(old)
    write_atomically(link, b"new")
    assert (link.is_symlink(), old.read_bytes(), old.stat().st_mode & 0o777) == (True, b"new", 0o640)


def test_a_missing_folder_and_a_large_file_are_refused(old):
    with pytest.raises(InputError, match="no such file or folder"):
        write_atomically(old.parent / "gone" / "x", b"")
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(old, 2)
