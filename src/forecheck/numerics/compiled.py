"""numba kernels, which cost nothing until they are called."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cached_property, update_wrapper, wraps
from threading import RLock
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])
_REORDER = {"reassoc", "contract", "nsz", "arcp"}
_MAKING = RLock()
_SPARING = ContextVar("sparing", default=False)


def kernel(function: Function) -> Function:
    """Compile `function` with strict floating point. It releases the GIL."""
    # Unless told, numba copies `fastmath` from whichever caller happens to be compiled first.
    return cast(Function, _Kernel(function, fastmath=False))


def inline_kernel(function: Function) -> Function:
    """A small helper that is pasted into its callers, so that their loops vectorise."""
    return cast(Function, _Kernel(function, fastmath=False, inline="always"))


def summing_kernel(function: Function) -> Function:
    """A kernel whose sums may be reordered for vector instructions."""
    return cast(Function, _Kernel(function, fastmath=_REORDER))


def inner_kernel(function: Function) -> Function:
    """A summing kernel that allocates nothing, and so skips the counting of references."""
    return cast(Function, _Kernel(function, fastmath=_REORDER, _nrt=False))


@contextmanager
def sparing_the_compiler(wanted: bool = True) -> Iterator[None]:
    """For work that is done once, on little data: numpy ends it before numba is even loaded."""
    token = _SPARING.set(wanted)
    try:
        yield
    finally:
        _SPARING.reset(token)


def spares_the_compiler() -> bool:
    return _SPARING.get()


def or_in_numpy(slower: Callable[..., Any]) -> Callable[[Function], Function]:
    """Within `sparing_the_compiler`, call `slower` in place of the decorated function."""

    def decorate(compiled: Function) -> Function:
        @wraps(compiled, updated=())
        def either(*arguments: Any) -> Any:
            return (slower if spares_the_compiler() else compiled)(*arguments)

        return cast(Function, either)

    return decorate


class _Kernel:
    """Stands in for numba's dispatcher, and imports numba at the first call.

    Other kernels get a version that Python cannot call, which compiles in half the time.
    """

    def __init__(self, function: Callable[..., Any], **options: Any) -> None:
        update_wrapper(self, function)
        self.py_func, self.targetoptions = function, options  # numba's names: it inlines by them
        self._dispatchers: dict[bool, Any] = {}

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.dispatcher(*arguments, **keywords)

    @cached_property
    def dispatcher(self) -> Any:
        return self._made(for_python=True)

    @property
    def _numba_type_(self) -> Any:
        return self._made(for_python=False)._numba_type_

    def _made(self, *, for_python: bool) -> Any:
        from forecheck.numerics.kernel_cache import cached_dispatcher

        with _MAKING:
            if for_python not in self._dispatchers:
                made = cached_dispatcher(self.py_func, self.targetoptions, for_python=for_python)
                self._dispatchers[for_python] = made
            return self._dispatchers[for_python]
