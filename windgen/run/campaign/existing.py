"""Which of a campaign's files may be on disk. Listing a folder is quicker than trying each path."""

import unicodedata
from pathlib import Path

from windgen.storage.atomic import unfinished_names


class Folders:
    """Each is listed once."""

    def __init__(self) -> None:
        self._names: dict[Path, set[str] | None] = {}

    def candidates(self, template: str, realizations: range) -> list[int]:
        """The realisations that may have a file, or a temporary one. The others have neither."""
        if len(realizations) < 2:
            return list(realizations)
        parts = Path(template).parts
        varying = next(i for i, part in enumerate(parts) if part.format(0) != part.format(1))
        folder = Path(*(part.format(0) for part in parts[:varying])).expanduser()
        if folder not in self._names:
            self._names[folder] = _names_in(folder)
        names = self._names[folder]
        if names is None:
            return list(realizations)
        name = _folded(parts[varying])
        return [each for each in realizations if name.format(each) in names] if names else []


def _names_in(folder: Path) -> set[str] | None:
    """Of its files, and of those that were being written. None if there is no telling."""
    try:
        names = [each.name for each in folder.iterdir()]
    except (FileNotFoundError, NotADirectoryError):
        return set()
    except OSError:
        return None
    unfinished = unfinished_names(names)
    return None if unfinished is None else set(map(_folded, names + unfinished))


def _folded(name: str) -> str:
    """The same for names that some file systems take for the same."""
    return unicodedata.normalize("NFD", name).casefold()
