"""How far the spacing of a field's points moves a turbine's response.

Interpolation gives the gusts between points their variance, but leaves them too alike, so they add
up to too much load. This works out the linear response in the frequency domain, once with the
coherence that interpolation gives the nodes and once with the true one.

The gusts round each circle of the rotor are split into harmonics of the azimuth. A blade that turns
n times a second meets harmonic m of a gust at f as a load at f + m n.
"""

from typing import NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen.structures.turbine.gust_statistics import GustStatistics
from windgen.structures.turbine.interpolation import CellWeights
from windgen.structures.turbine.model import TurbineModel
from windgen.structures.turbine.section import Turbine
from windgen.structures.turbine.site import TurbineSite

RESPONSES = ("tower's top", "blade's tip")
_BAND = (0.25, 2.5)
"""The frequencies that matter, as multiples of a part's first natural frequency."""
_FREQUENCIES = 100
_ANGLES = 60
_HARMONICS = 13
_MOST_ELEMENTS = 10
# The coherence is worked out at these multiples of the tower's first natural frequency.
_KNOTS = 2.0 ** np.array([-6, -4, -3, -2, -1, 0, 1, 2, 3, 5])


class _Sampling(NamedTuple):
    """The points that some places take their gusts from."""

    points: Array
    """Metres to the left of the hub and above the ground, shaped (point, 2)."""
    corners: Indices
    weights: Array
    """Both shaped (place, 3)."""

    @classmethod
    def exact(cls, places: Array) -> "_Sampling":
        own = np.arange(len(places))[:, None].repeat(3, axis=1)
        return cls(places, own, np.full(own.shape, 1 / 3))

    @classmethod
    def of(cls, points: Array, weighting: CellWeights) -> "_Sampling":
        used, corners = np.unique(weighting.cells[weighting.cell.ravel()], return_inverse=True)
        weights = weighting.weights.reshape(len(weighting.weights), -1).T
        spare = [(0, 0), (0, 3 - weights.shape[1])]
        corners = np.pad(corners.reshape(weights.shape), spare)
        return cls(points[used], corners, np.pad(weights, spare))

    def joined(self, other: "_Sampling") -> "_Sampling":
        shifted = other._replace(corners=other.corners + len(self.points))
        return _Sampling(*map(np.vstack, zip(self, shifted, strict=True)))


class SpacingError:
    """The error that any choice of points gives one turbine in one wind."""

    def __init__(self, turbine: Turbine, site: TurbineSite, gusts: GustStatistics) -> None:
        self._site, self._gusts, self._rotor = site, gusts, turbine.rotor
        self._hub_height = turbine.tower.height
        model = TurbineModel(_with_few_elements(turbine))
        self._radii, self._heights = model.radii, model.tower.nodes
        # Parked blades stay where they start.
        count = _ANGLES if turbine.rotor.angular_speed else turbine.rotor.blades
        self._angles = 2 * np.pi * np.arange(count) / count
        self._harmonics = np.arange(min(_HARMONICS, count // 2 + 1))
        self._places = self._node_places()
        first = np.array([model.tower_frequencies[0], model.blade_frequencies[0]]) / (2 * np.pi)
        self.bands = np.outer(first, _BAND)
        """The lowest and highest frequency of each of `RESPONSES`."""
        self._knots = first[0] * _KNOTS
        self._influence = np.array([self._influence_on(model, each) for each in (0, 1)])
        self._true = self._variances(None, None)

    def errors(self, rotor: TurbineSite | None, tower: TurbineSite | None) -> Array:
        """The relative error in the sigma of each of `RESPONSES`, within its band.

        The rotor and the tower each take their points from a site; None is a point at every node.
        """
        excess = self._variances(rotor, tower) - self._true
        return np.sqrt(np.maximum(1 + excess / np.where(self._true > 0, self._true, np.inf), 0)) - 1

    def _node_places(self) -> tuple[Array, Array]:
        radii, angles = self._radii[:, None], self._angles
        on_rotor = -radii * np.sin(angles), self._hub_height + radii * np.cos(angles)
        on_tower = np.zeros_like(self._heights), self._heights
        return np.stack(on_rotor, axis=-1).reshape(-1, 2), np.column_stack(on_tower)

    def _influence_on(self, model: TurbineModel, response: int) -> Array:
        """Factors on `_covariances` that sum to the variance: (knot, harmonic, node, node)."""
        low, high = self.bands[response]
        edges = np.geomspace(low, high, _FREQUENCIES + 1)
        of_tower, of_blades = (each[response] for each in model.transfer(_middles(edges)))
        # Negative frequencies stand in for the negative harmonics.
        edges = np.array([edges, -edges])
        of_tower, of_blades = (np.concatenate([h, h.conj()]) for h in (of_tower, of_blades))
        starts = 2 * np.pi * np.arange(self._rotor.blades) / self._rotor.blades
        result = []
        for m in self._harmonics:
            of_rotor = np.exp(1j * m * starts) @ of_blades
            gains = np.hstack([of_rotor, of_tower if m == 0 else np.zeros_like(of_tower)])
            variances = self._gust_variances(edges - m * self._rotor.angular_speed / (2 * np.pi))
            if 2 * m in (0, len(self._angles)):  # It is its own negative.
                variances /= 2
            result.append(gains.T * variances[:, None] @ gains.conj())
        return np.stack(result, axis=1)

    def _gust_variances(self, edges: Array) -> Array:
        """The variance of u between signed frequencies, split among knots: (knot, interval)."""
        below = np.sign(edges) * np.interp(np.abs(edges), self._gusts.f, self._gusts.variance_below)
        octave = np.log2(np.abs(_middles(edges)).clip(self._knots[0])).ravel()
        shares = [np.interp(octave, np.log2(self._knots), row) for row in np.eye(len(self._knots))]
        return np.abs(np.diff(below)).ravel() * shares

    def _variances(self, rotor: TurbineSite | None, tower: TurbineSite | None) -> Array:
        on_rotor, on_tower = map(_Sampling.exact, self._places)
        if rotor:
            weighting = rotor.at_angles(self._radii, self._angles[None])[0]
            on_rotor = _Sampling.of(rotor.rotor_places, weighting)
        if tower:
            on_tower = _Sampling.of(tower.tower_places, tower.on_tower(self._heights))
        covariances = self._covariances(on_rotor.joined(on_tower))
        return (self._influence * covariances).real.sum(axis=(1, 2, 3, 4))

    def _covariances(self, sampling: _Sampling) -> Array:
        """Covariances of the azimuthal harmonics of U u at the nodes, for unit variance of u."""
        points, corners, weights = sampling
        coherence = self._gusts.coherence(self._site.pairs(points))
        speeds = self._site.mean_speed(np.vstack(self._places)[:, 1])
        blending = np.zeros((len(corners), len(points)), np.float32)
        np.add.at(blending, (np.arange(len(corners))[:, None], corners), weights)
        result = []
        for f in self._knots.astype(np.float32):
            matrix = np.asarray(coherence(np.array(f)), np.float32)
            matrix[np.abs(matrix) < 1e-9] = 0  # Denormal products are very slow.
            among_corners = matrix[corners[:, :, None], corners[:, None]]
            kept = np.einsum("pa,pab,pb->p", weights, among_corners, weights)
            gains = (speeds / np.sqrt(kept.clip(1e-6))).astype(np.float32)
            shares = self._by_harmonic(gains[:, None] * blending)
            flat = shares.reshape(-1, len(points))
            product = flat.real.copy() @ matrix + 1j * (flat.imag.copy() @ matrix)
            result.append(product.reshape(shares.shape) @ shares.conj().swapaxes(1, 2))
        return np.array(result)

    def _by_harmonic(self, rows: Array) -> Array:
        """From (place, point) to (harmonic, node, point). The tower's nodes come last."""
        on_rotor, on_tower = np.split(rows, [len(self._places[0])])
        phases = np.outer(self._harmonics, self._angles).astype(np.float32)
        rings = on_rotor.reshape(len(self._radii), len(self._angles), -1) / len(self._angles)
        harmonics = (np.cos(phases) @ rings - 1j * (np.sin(phases) @ rings)).swapaxes(0, 1)
        return np.hstack([harmonics, np.broadcast_to(on_tower, (len(phases), *on_tower.shape))])


def _middles(edges: Array) -> Array:
    return (edges[..., 1:] + edges[..., :-1]) / 2


def _with_few_elements(turbine: Turbine) -> Turbine:
    parts = {
        name: part.model_copy(update={"elements": min(part.elements, _MOST_ELEMENTS)})
        for name, part in (("blade", turbine.blade), ("tower", turbine.tower))
    }
    return turbine.model_copy(update=parts)
