"""Tables of classes that a user chooses among by name."""

from typing import Any, TypeVar

Class = TypeVar("Class", bound=type[Any])


def add_to(registry: dict[str, Any], new: Class) -> Class:
    """Adds a class under its `name`. It may replace only itself, as when a notebook is rerun."""
    if not isinstance(name := getattr(new, "name", None), str):
        raise ValueError(f'{new.__qualname__} needs a name, as in name = "mine"')
    old = registry.get(name, new)
    if (old.__module__, old.__qualname__) != (new.__module__, new.__qualname__):
        raise ValueError(f'the name "{name}" belongs to {old.__qualname__}')
    registry[name] = new
    return new
