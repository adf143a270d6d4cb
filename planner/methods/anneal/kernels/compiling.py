"""How the kernels are compiled, and where the machine code is kept between runs."""

import gc
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba.extending
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels allocate nothing. Without `_nrt`, counting references would cost more than their work.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_numba: Any = numba


def kernel(function: Function) -> Function:
    """For a function that only other kernels call."""
    return cast(Function, _numba.extending.register_jitable(**_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """For a kernel that Python calls. It runs without the interpreter's lock, and is cached."""
    folder, usual = cache_folder(), _numba.config.CACHE_DIR
    _numba.config.CACHE_DIR = str(folder)
    try:
        return cast(Function, _numba.njit(nogil=True, cache=bool(folder), **_OPTIONS)(function))
    finally:
        _numba.config.CACHE_DIR = usual


def compile_now(entry: Any, state: np.dtype[Any], *arguments: float) -> None:
    """By a call with an empty record. From the cache, if it is there and whole."""
    if entry.signatures:
        return
    collecting = gc.isenabled()
    gc.disable()  # the compiler makes so many objects that collecting them slows it down
    try:
        with _verified_cache(entry), suppress(OSError):  # a full disk: compiled, but not kept
            entry(np.zeros(1, state), *arguments)
    finally:
        if collecting:
            gc.enable()


@contextmanager
def _verified_cache(entry: Any) -> Iterator[None]:
    """Discards the kernel's files unless they are as they were when last sealed, and seals them.

    A power failure can leave them cut short or with holes. Numba would then fail on them at every
    start, or run what they hold.
    """
    if entry.stats.cache_path is None:
        yield
        return
    folder, name = Path(entry.stats.cache_path), entry.__name__
    seal = folder / f"{name}.sha256"

    def files() -> list[Path]:
        return sorted(folder.glob(f"*.{name}-*.nb[ic]"))

    def is_sealed() -> bool:
        with suppress(OSError):
            return seal.read_bytes() == _digest(files()).encode()
        return False

    if not is_sealed():
        for path in files():
            path.unlink(missing_ok=True)
    yield
    if not is_sealed():
        with suppress(OSError):
            seal.write_text(_digest(files()))


def _digest(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


@cache
def cache_folder() -> Path | None:
    """The first private folder that can be written to. The package's own may be read-only.

    It is named after the sources, because numba notices changes in one file only.
    """
    kernels = Path(__file__).parents[2].glob("*/kernels/*.py")
    version = _digest(sorted(kernels))[:16]
    for home in _cache_homes():
        try:
            home.mkdir(mode=0o700, parents=True, exist_ok=True)
            if _is_private(home):
                (home / version).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=home / version).close()
                return home / version
        except OSError:
            continue
    return None


def _cache_homes() -> list[Path]:
    given = [os.environ.get(name) for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")]
    with suppress(RuntimeError):  # a service's user may have no home
        given.append(str(Path.home() / ".cache"))
    homes = [Path(home, "a465-cell") for home in given if home]
    spare = Path(tempfile.gettempdir(), f"a465-cell-cache-{_user()}")
    return [home for home in homes if home.is_absolute()] + [spare]


def _is_private(folder: Path) -> bool:
    """What is in the cache gets run, so nobody else may be able to write there."""
    status = folder.lstat()
    return os.name != "posix" or (status.st_uid == _user() and not status.st_mode & 0o022)


def _user() -> int:
    return os.getuid() if os.name == "posix" else 0
