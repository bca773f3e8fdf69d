"""What windgen raises and warns. Each message names the cause and, where there is one, a remedy."""

import importlib.util
import math
from numbers import Real


class WindgenError(Exception):
    """A run that failed."""

    exit_code = 1
    is_logged = False
    """Whether the log has told of it already."""


class InputError(WindgenError, ValueError):
    """Bad input, or a run that cannot fit. Nothing has been written."""

    exit_code = 2


class WindgenWarning(UserWarning):
    """The field was made, but is not quite what its config suggests."""


def require_extra(module: str, extra: str, user: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise InputError(f'{user} needs the extra "{extra}"; install it with: pip install {module}')


def require_finite(**values: float | None) -> None:
    for name, value in values.items():
        if value is not None and not (isinstance(value, Real) and math.isfinite(value)):
            raise InputError(f"--{name.replace('_', '-')}: expected a finite number, got {value!r}")


def whole_number(name: str, value: float, least: int) -> int:
    if not (isinstance(value, Real) and value >= least and value % 1 == 0):
        raise InputError(f"{name} must be a whole number, at least {least}; got {value!r}")
    return int(value)
