import os

import numpy as np
import pytest

from planner.methods.anneal.kernels import compiling
from planner.methods.anneal.kernels.compiling import cache_folder, compile_now, entry_point


def count_up(numbers):
    numbers[0] += 1


def started_anew():
    """Whether the kernel came from the cache. It must work either way."""
    kernel, numbers = entry_point(count_up), np.zeros(1, np.int64)
    compile_now(kernel, numbers.dtype)
    kernel(numbers)
    assert numbers[0] == 1
    return bool(kernel.stats.cache_hits)


DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "with a hole": lambda data: data[:40] + bytes(len(data[40:4000])) + data[4000:],
}


@pytest.mark.parametrize("damage", DAMAGE)
@pytest.mark.parametrize("suffix", ["nbi", "nbc", "sha256"])
def test_a_damaged_cache_is_discarded_and_made_again(tmp_path, monkeypatch, suffix, damage):
    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)
    assert (started_anew(), started_anew()) == (False, True)
    [path] = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert (started_anew(), started_anew()) == (False, True)


def test_a_full_disk_does_not_stop_the_compiling(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(compiling, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr("os.replace", refuse)
    assert (started_anew(), started_anew()) == (False, False)


@pytest.fixture
def homes(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    return tmp_path


def test_the_cache_falls_back_from_place_to_place(homes):
    for name in ("cache", "home", f"a465-cell-cache-{os.getuid()}"):
        folder = cache_folder.__wrapped__()
        assert folder.relative_to(homes).parts[0] == name
        folder.parent.chmod(0o777)  # now others could put code in it
    assert cache_folder.__wrapped__() is None


def test_a_cache_home_that_is_no_folder_is_passed_over(homes):
    (homes / "cache").touch()
    assert cache_folder.__wrapped__().is_relative_to(homes / "home")
