"""Digests of code, which rules take as a parameter so that an edit to the library reruns them."""

from functools import cache
from importlib.metadata import version

from forecheck.fingerprint import code_digest, digest, folder_digest


def code_version(module: str) -> str:
    """Changes with the code that `module` imports, and with the libraries that compute for it."""
    if code_digest(module) == digest(b""):
        raise ModuleNotFoundError(f"A rule asks for the version of {module}, which does not exist.")
    return digest([code_digest(module), _library_versions()])


def drawing_version(module: str) -> str:
    return digest([code_version(module), folder_digest("forecheck.exhibits.templates")])


@cache
def _library_versions() -> list[str]:
    return [version(name) for name in ("numpy", "numba", "scipy", "pandas")]
