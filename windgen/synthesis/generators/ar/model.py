"""x(t) = sum over k of A_k x(t - k) + noise, fitted to covariances by Whittle's (1963) recursion.

Every array has a leading axis of independent systems: one of n channels for a coherent group,
or many of one channel each.
"""

import numpy as np

from windgen._util.arrays import Array
from windgen.errors import WindgenError


class ArModel:
    """Starts at order 0 and is raised a step at a time. Works on channels of unit variance."""

    def __init__(self, covariances: Array) -> None:
        """`covariances[system, k]` is R(k) = E[x(t + k) x(t)^T]."""
        self.sigmas = np.sqrt(np.einsum("sjj->sj", covariances[:, 0]))
        scales = np.where(self.sigmas > 0, self.sigmas, 1)
        self._correlations = covariances / (scales[:, :, None] * scales[:, None, :])[:, None]
        systems, _, self.size, _ = covariances.shape
        diagonal = np.arange(self.size)
        # A trace of white noise keeps identical or band-limited channels from being singular.
        self._correlations[:, 0, diagonal, diagonal] = 1 + 1e-9
        self.coefficients = self._backward = np.zeros((systems, 0, self.size, self.size))
        self._noise = self._backward_noise = self._correlations[:, 0]
        self._reflections: list[tuple[Array, Array]] = []
        self._noise_factors = [np.linalg.cholesky(self._noise)]

    @property
    def order(self) -> int:
        return self.coefficients.shape[1]

    @property
    def noise_factor(self) -> Array:
        return self._noise_factors[-1]

    def raise_order(self, order: int) -> None:
        for known in range(self.order, order):
            earlier = self._correlations[:, known:0:-1]
            mismatch = self._correlations[:, known + 1] - (self.coefficients @ earlier).sum(axis=1)
            ahead = np.linalg.solve(self._backward_noise, mismatch.mT).mT
            behind = np.linalg.solve(self._noise, mismatch).mT
            self.coefficients, self._backward = (
                _extended(self.coefficients, self._backward, ahead),
                _extended(self._backward, self.coefficients, behind),
            )
            self._noise = _symmetric(self._noise - ahead @ mismatch.mT)
            self._backward_noise = _symmetric(self._backward_noise - behind @ mismatch)
            self._reflections.append((ahead, behind))
            self._noise_factors.append(self._factor_if_stable())

    def _factor_if_stable(self) -> Array:
        """The filter is stable exactly if its noise stays positive definite at every order."""
        try:
            return np.linalg.cholesky(self._noise)
        except np.linalg.LinAlgError:
            raise WindgenError(
                f"the autoregressive filter is unstable from order {self.order} on; lower "
                "simulation.order, or use another method"
            ) from None

    def stationary_start(self, normals: Array) -> Array:
        """The first `order` samples, each drawn given those before it, so there is no run-in.

        Both arrays are shaped (system, step, channel).
        """
        samples = np.empty_like(normals)
        backward: list[Array] = []
        for step in range(self.order):
            forward = self._noise_factors[step] @ normals[:, step, :, None]
            updated = []
            stages = list(zip(self._reflections, backward, strict=False))
            for (ahead, behind), error in reversed(stages):
                forward = forward + ahead @ error
                updated.append(error - behind @ forward)
            backward = [forward, *reversed(updated)]
            samples[:, step] = forward[..., 0]
        return samples

    def stacked(self) -> Array:
        """[A_p ... A_1], which multiplies the last p samples laid end to end."""
        oldest_first = self.coefficients[:, ::-1].transpose(0, 2, 1, 3)
        return oldest_first.reshape(len(self.sigmas), self.size, -1)

    def spectra(self, f: Array, dt: float) -> Array:
        """One-sided cross-spectra shaped (system, f, channel, channel)."""
        turns = np.exp(-2j * np.pi * dt * np.outer(f, np.arange(1, self.order + 1)))
        flat = self.coefficients.reshape(len(self.sigmas), self.order, -1)
        memory = turns.real @ flat + 1j * (turns.imag @ flat)
        memory = memory.reshape(-1, len(f), self.size, self.size)
        transfer = np.linalg.solve(np.eye(self.size) - memory, self.noise_factor[:, None])
        transfer *= self.sigmas[:, None, :, None]
        return 2 * dt * transfer @ transfer.conj().mT

    def covariances(self, system: int, columns: list[int], count: int) -> Array:
        """The model's own R(k)[:, columns] for k below `count`, shaped (k, channel, column)."""
        order, stacked = self.order, self.stacked()[system]
        result = np.zeros((max(count, order + 1), self.size, len(columns)))
        result[: order + 1] = self._correlations[system, : order + 1][:, :, columns]
        for lag in range(order + 1, count):
            result[lag] = stacked @ result[lag - order : lag].reshape(-1, len(columns))
            if lag % 256 == 0 and np.abs(result[lag - order : lag]).max() < 1e-7:
                break
        return result[:count] * np.outer(self.sigmas[system], self.sigmas[system, columns])


def _extended(own: Array, other: Array, reflection: Array) -> Array:
    return np.concatenate([own - reflection[:, None] @ other[:, ::-1], reflection[:, None]], axis=1)


def _symmetric(matrices: Array) -> Array:
    return (matrices + matrices.mT) / 2
