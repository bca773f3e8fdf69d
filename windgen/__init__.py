"""Correlated turbulent wind histories for structural analysis."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from windgen.errors import InputError, WindgenError, WindgenWarning
from windgen.version import __version__

if TYPE_CHECKING:
    from windgen.api import simulate, simulate_to_file, verify
    from windgen.config import load_config
    from windgen.storage.field import Field, open_field

__all__ = [
    "Field",
    "InputError",
    "WindgenError",
    "WindgenWarning",
    "__version__",
    "load_config",
    "open_field",
    "simulate",
    "simulate_to_file",
    "verify",
]

# Imported on first use, so that `windgen --help` does not wait for NumPy.
_MODULES = {
    "Field": "storage.field",
    "load_config": "config",
    "open_field": "storage.field",
    "simulate": "api",
    "simulate_to_file": "api",
    "verify": "api",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module 'windgen' has no attribute {name!r}")
    return getattr(import_module(f"windgen.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
