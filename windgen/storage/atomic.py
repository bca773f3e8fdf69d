"""Files that appear whole or not at all."""

import errno
import hashlib
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from windgen._util.text import format_size
from windgen.errors import InputError, WindgenError

_TEMPORARY = re.compile(r"\.(.+)\.[0-9a-f]{8}\.tmp")
_NAME_KEPT = 100
_HASH = re.compile("[0-9a-f]{64}")


def check_destination(path: Path, force: bool, size: int = 0, sources: Iterable[Path] = ()) -> None:
    """Refuse before any work what would fail after it."""
    check_replaceable(path, force, sources)
    with _as_input_error(path):
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is not a regular file; give the name of a file to write")
        folder = _nearest_existing(path)
        if not folder.is_dir():
            raise InputError(f"cannot write {path}: {folder} is not a folder")
        if not os.access(folder, os.W_OK | os.X_OK):
            raise InputError(f"cannot write {path}: no permission to write in {folder}")
    check_space(path, size)


def check_replaceable(path: Path, force: bool, sources: Iterable[Path] = ()) -> None:
    with _as_input_error(path):
        if path.exists() and any(each.exists() and path.samefile(each) for each in sources):
            raise InputError(f"{path} is also the input; choose another path")
        if (path.is_file() or path.is_symlink()) and not force:
            raise InputError(f"{path} exists; use --force to replace it, or choose another path")


def check_folder(path: Path, own: re.Pattern[str], force: bool) -> None:
    """For a folder that is replaced as a whole. `own` matches the paths in it that may go."""
    with _as_input_error(path):
        for file in (each for each in path.rglob("*") if each.is_symlink() or not each.is_dir()):
            if not own.fullmatch(file.relative_to(path).as_posix()):
                raise InputError(f"{path} also holds {file}; move that, or choose another path")
            if not force:
                raise InputError(
                    f"{path} exists; use --force to replace it, or choose another path"
                )


def check_space(path: Path, size: int) -> None:
    with _as_input_error(path):
        free = shutil.disk_usage(_nearest_existing(path)).free
    if size > free:
        raise InputError(
            f"cannot write {path}: the output needs {format_size(size)} and the disk has "
            f"{format_size(free)} free; choose another folder, or a smaller case"
        )


def _nearest_existing(path: Path) -> Path:
    return next(parent for parent in path.absolute().parents if parent.exists())


@contextmanager
def _as_input_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None


def remove_leftovers(paths: Iterable[Path]) -> None:
    """Removes these paths' temporary files, which a killed run leaves behind."""
    stems: dict[Path, set[str]] = {}
    for path in paths:
        stems.setdefault(path.parent, set()).add(_stem(path))
    for folder, names in stems.items():
        with suppress(OSError):
            for each in folder.glob(".*.tmp"):
                if (match := _TEMPORARY.fullmatch(each.name)) and match[1] in names:
                    each.unlink()


def unfinished_names(names: Iterable[str]) -> list[str] | None:
    """What the temporary files among these were to be named. None if a name was shortened."""
    stems = [match[1] for name in names if (match := _TEMPORARY.fullmatch(name))]
    return None if any(map(_HASH.fullmatch, stems)) else stems


def _stem(path: Path) -> str:
    """The name, or for a long one something shorter that is still its own."""
    name = os.fsencode(path.name)
    return path.name if len(name) <= _NAME_KEPT else hashlib.sha256(name).hexdigest()


@contextmanager
def atomic_path(path: Path, force: bool) -> Iterator[Path]:
    """A temporary name in the same folder, renamed to `path` if the block ends well."""
    with temporary_beside(path) as temporary:
        yield temporary
        _publish(temporary, path, force)


@contextmanager
def atomic_folder(path: Path) -> Iterator[Path]:
    """A new folder, which takes the place of `path` and all in it if the block ends well."""
    path = path.resolve()
    with temporary_beside(path) as new, temporary_beside(path) as old:
        new.mkdir()
        yield new
        if path.exists():
            path.rename(old)
        try:
            new.rename(path)
        finally:
            if old.exists() and not path.exists():
                old.rename(path)


@contextmanager
def temporary_beside(path: Path) -> Iterator[Path]:
    """A name for work on `path`. Whatever has that name is removed after the block."""
    temporary = path.with_name(f".{_stem(path)}.{secrets.token_hex(4)}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
        finally:
            if temporary.is_dir():
                shutil.rmtree(temporary)
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise WindgenError(f"cannot write {path}: {_reason(error)}") from None


def _publish(temporary: Path, path: Path, force: bool) -> None:
    if not force:
        try:
            # Unlike a rename, this fails if another run got there first.
            os.link(temporary, path)
            return
        except OSError:
            if os.path.lexists(path):
                raise FileExistsError(errno.EEXIST, "") from None
    temporary.replace(path)


def _reason(error: OSError) -> str:
    # HDF5 sometimes leaves the number only in its long message.
    found = re.search(r"errno = (\d+)", str(error))
    number = error.errno or (int(found[1]) if found else None)
    return os.strerror(number) if number else str(error)
