"""Compiled kernels on disk: safe to share, never stale, and quick to load."""

import logging
import os
import pickle
import tempfile
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, cast

import numba
from llvmlite import binding
from numba.core.runtime import rtsys

from forecheck.fingerprint import code_digest, digest
from forecheck.locks import locked


def cached_dispatcher(
    function: Callable[..., Any], options: Mapping[str, Any], *, for_python: bool
) -> Any:
    # numba's own cache misses edits to helpers in other files, and its index can be corrupted
    # by two processor types writing at once. So each version and processor gets a folder.
    root, config = _cache_root(), cast(Any, numba.config)
    usual = config.CACHE_DIR
    if root:
        callers = "python" if for_python else "kernels"
        config.CACHE_DIR = str(root / code_digest(function.__module__) / callers)
    try:
        dispatcher = cast(Any, numba.njit)(
            cache=bool(root),
            nogil=True,
            error_model="numpy",
            no_cfunc_wrapper=True,
            no_cpython_wrapper=not for_python,
            **options,
        )(function)
    finally:
        config.CACHE_DIR = usual
    if not root:
        _announce("in every run, as neither FORECHECK_CACHE nor ~/.cache can be written")
    elif store := getattr(dispatcher, "_cache", None):
        store.save_overload = partial(_save_in_turn, store.save_overload, root / "lock")
        store.load_overload = partial(_load, store)
    return dispatcher


def _save_in_turn(save: Callable[..., None], lock: Path, *compiled: Any) -> None:
    """Two processes that save at once could file one signature's code under the other's name."""
    with suppress(OSError), locked(lock):  # unsaved code is merely compiled again
        save(*compiled)


def _load(store: Any, signature: Any, context: Any) -> Any:
    """numba would first import its whole compiler, but finished code needs only its runtime."""
    rtsys.initialize(context)
    try:
        found = store._load_overload(signature, context)
    except (EOFError, pickle.UnpicklingError):  # a file was cut short, so compile again
        store.flush()
        found = None
    if found is None:
        _announce("once")
    return found


@cache
def _announce(when: str) -> None:
    logging.getLogger(__name__).info("compiling what these tests need. That happens %s.", when)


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
