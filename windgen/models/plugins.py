"""Loads users' own models: from files that they name, and from installed packages."""

import hashlib
import os
import sys
import traceback
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from windgen._util.messages import warn
from windgen._util.signals import Stopped
from windgen.errors import InputError
from windgen.models.registry import Model, families, register

SOURCES: dict[Path, bytes] = {}
"""Of the files that have been run."""


class Loaded(NamedTuple):
    """What another process needs in order to know the same models."""

    files: list[Path]
    modules: set[str]


def load_file(path: Path) -> None:
    """Runs a Python file once, as a module that can import those beside it."""
    try:
        source, whole = path.read_bytes(), path.resolve()
    except OSError as error:
        raise InputError(f"--plugin: cannot read {path}: {error.strerror}") from None
    if whole in SOURCES:
        return
    # The name is the same in every process, as pickles of its classes need.
    name = f"windgen_plugin_{hashlib.sha256(os.fsencode(whole)).hexdigest()[:8]}"
    module = sys.modules[name] = ModuleType(name)
    module.__file__ = str(whole)
    sys.path.append(str(whole.parent))
    try:
        # Not through Python's cache of bytecode, which can miss an edit made within a second.
        exec(compile(source, whole, "exec"), vars(module))
    except (Exception, SystemExit) as error:
        if isinstance(error, Stopped):
            raise
        frames = traceback.extract_tb(error.__traceback__)
        lines = [frame.lineno for frame in frames if frame.filename == str(whole)]
        where = f"{path}:{lines[-1]}" if lines else path
        raise InputError(f"{where}: the plugin failed: {type(error).__name__}: {error}") from None
    SOURCES[whole] = source


@cache
def load_installed() -> None:
    """The entry-point group `windgen.models`. An entry names a model, or a module of them.

    This waits until a name is unknown, since listing the installed packages slows start-up.
    """
    from importlib.metadata import entry_points

    for entry in entry_points(group="windgen.models"):
        try:
            if isinstance(found := entry.load(), type) and issubclass(found, Model):
                register(found)
        except Exception as error:
            warn([f"the installed plugin {entry.value} failed: {type(error).__name__}: {error}"])


def loaded() -> Loaded:
    modules = {model.__module__ for family in families() for model in family.registry.values()}
    return Loaded(list(SOURCES), modules - {"__main__"})


def load_again(plugins: Loaded) -> None:
    for path in plugins.files:
        load_file(path)
    for name in plugins.modules:
        with suppress(ImportError):  # A config that needs it will name the model.
            import_module(name)
