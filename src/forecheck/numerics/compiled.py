"""numba kernels, with a cache that is safe to share and never stale."""

import os
import pickle
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding

from forecheck.fingerprint import code_digest, digest
from forecheck.locks import locked

Function = TypeVar("Function", bound=Callable[..., Any])
_REORDER = {"reassoc", "contract", "nsz", "arcp"}


def kernel(function: Function) -> Function:
    """Compile `function` with strict floating point. It releases the GIL."""
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """A small helper that is pasted into its callers, so that their loops vectorise."""
    return _compile(function, inline="always")


def summing_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered for vector instructions."""
    return _compile(function, fastmath=_REORDER)


def inner_kernel(function: Function) -> Function:
    """A summing kernel that allocates nothing, and so skips the counting of references."""
    return _compile(function, fastmath=_REORDER, _nrt=False)


def _compile(function: Function, **options: Any) -> Function:
    # numba's own cache misses edits to helpers in other files, and its index can be corrupted
    # by two processor types writing at once. So each version and processor gets a folder.
    root, config = _cache_root(), cast(Any, numba.config)
    usual = config.CACHE_DIR
    if root:
        config.CACHE_DIR = str(root / code_digest(function.__module__))
    try:
        compiler = numba.njit(cache=bool(root), nogil=True, error_model="numpy", **options)
        dispatcher = compiler(function)
    finally:
        config.CACHE_DIR = usual
    if root and (store := getattr(dispatcher, "_cache", None)):
        store.save_overload = partial(_save_in_turn, store.save_overload, root / "lock")
        store.load_overload = partial(_load_if_whole, store.load_overload, store.flush)
    return cast(Function, dispatcher)


def _save_in_turn(save: Callable[..., None], lock: Path, *compiled: Any) -> None:
    """Two processes that save at once could file one signature's code under the other's name."""
    with suppress(OSError), locked(lock):  # unsaved code is merely compiled again
        save(*compiled)


def _load_if_whole(load: Callable[..., Any], forget: Callable[[], None], *wanted: Any) -> Any:
    try:
        return load(*wanted)
    except (EOFError, pickle.UnpicklingError):  # a file was cut short, so compile again
        forget()
        return None


@cache
def _cache_root() -> Path | None:
    """The first writable folder, or None: kernels then compile in each process."""
    processor = digest([binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()])
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or "~/.cache").expanduser()
    for folder in (os.environ.get("FORECHECK_CACHE"), user_cache / "forecheck"):
        if folder:
            root = Path(folder).absolute() / "kernels" / f"{numba.__version__}-{processor}"
            try:
                root.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=root).close()
            except OSError:
                continue
            return root
    return None
