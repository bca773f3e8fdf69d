"""Undoes the mix of components that gave a field its exact statistics at the hub."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.run.wind_plan import WindPlan
from windgen.storage.field import Field
from windgen.verification.ensemble import Ensemble


def stored_mixing(field: Field, size: int) -> Array | None:
    """None if the attribute is missing or damaged."""
    try:
        matrix = np.reshape(np.array(field.attrs["hub_mixing"], float), (size, size))
    except (KeyError, TypeError, ValueError):
        return None
    return matrix if np.isfinite(matrix).all() and np.linalg.det(matrix) else None


def unmixed(ensemble: Ensemble) -> Ensemble:
    names = ensemble.components

    def transformed(index: int, name: str, rows: Indices) -> Array:
        matrix = stored_mixing(ensemble.fields[index], len(names))
        assert matrix is not None
        shares = zip(names, np.linalg.inv(matrix)[names.index(name)], strict=True)
        parts = (share * ensemble.histories(index, each, rows) for each, share in shares if share)
        return np.asarray(sum(parts))

    return replace(ensemble, transformed=transformed)


def hub_faults(wind: WindPlan, field: Field) -> Iterator[str]:
    """The stored mix must be the very one that the unmixed histories at the hub call for."""
    assert wind.hub
    names, point = wind.hub.components, wind.hub.point
    if (matrix := stored_mixing(field, len(names))) is None:
        yield "the attribute hub_mixing is missing or damaged"
        return
    histories = np.array([field[name][point] for name in names], float)
    histories /= wind.mean.speed_factor(np.array([point]))
    covariance = np.atleast_2d(np.cov(np.linalg.solve(matrix, histories), bias=True))
    if not np.allclose(wind.hub.mixing(covariance), matrix, atol=1e-4):
        wanted = "stresses" if wind.hub.stresses else "sigma of `normalize: hub`"
        yield f"the hub, point {point}, lacks the exact {wanted}"
