"""Modules that many runs never need, imported when they are first used."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["h5py"]


class _LazyModule:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)


if TYPE_CHECKING:
    import h5py
else:
    h5py = _LazyModule("h5py")
