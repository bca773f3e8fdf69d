import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from windgen.structures.beam import beam, cantilever_frequencies, centrifugal_tension
from windgen.structures.newmark import Outputs, System, respond


def test_a_uniform_cantilever():
    length, mass, rigidity = 7.0, 3.0, 5e4
    model = beam(length, 20, lambda x: mass + 0 * x, lambda x: rigidity + 0 * x)
    roots = [brentq(lambda x: np.cos(x) * np.cosh(x) + 1, k, k + 3) for k in (0, 3, 6)]
    exact = np.square(roots) * np.sqrt(rigidity / mass) / length**2
    found = cantilever_frequencies(model.mass, model.stiffness)
    np.testing.assert_allclose(found[:3], exact, rtol=3e-5)
    for load, share in ((np.ones(21), 1 / 8), (model.nodes / length, 11 / 120)):
        tip = np.linalg.solve(model.stiffness[2:, 2:], (model.load @ load)[2:])[-2]
        assert tip == pytest.approx(share * length**4 / rigidity, rel=1e-9)


def test_a_tapered_cantilever_bends_as_the_moment_integral_says():
    def rigidity(x):
        return (2 - 1.5 * x) ** 3

    model = beam(1, 20, np.ones_like, rigidity)
    tip = np.linalg.solve(model.stiffness[2:, 2:], model.load.sum(axis=1)[2:])[-2]
    assert tip == pytest.approx(quad(lambda x: (1 - x) ** 3 / 2 / rigidity(x), 0, 1)[0], rel=1e-5)


def tip_conditions(frequency, speed, hub):
    """Zero at a frequency of y'''' - (T y')' = frequency^2 y, by its power series."""
    rows = []
    for first in (2, 3):
        a = np.zeros(200)
        a[first] = 1
        for n in range(196):
            pulled = (hub + 0.5) * (n + 2) * a[n + 2] - hub * (n + 1) * a[n + 1] - n / 2 * a[n]
            total = frequency**2 * a[n] + speed**2 * (n + 1) * pulled
            a[n + 4] = total / ((n + 1) * (n + 2) * (n + 3) * (n + 4))
        rows.append([np.polynomial.Polynomial(a).deriv(order)(1) for order in (2, 3)])
    return np.linalg.det(rows)


@pytest.mark.parametrize(
    ("speed", "hub", "published"),
    [
        (3, 0, [4.7973, 23.3203]),
        (6, 0, [7.3604, 26.8091]),
        (12, 0, [13.1702, 37.6031]),
        (5, 1, [8.9404, 29.3528]),
    ],
)
def test_a_rotating_uniform_cantilever(speed, hub, published):
    tension = centrifugal_tension(np.ones_like, 1, hub, speed)
    model = beam(1, 30, np.ones_like, np.ones_like, tension)
    found = cantilever_frequencies(model.mass, model.stiffness)[:2]
    series = [brentq(tip_conditions, 0.9 * f, 1.1 * f, (speed, hub)) for f in published]
    np.testing.assert_allclose(series, published, atol=1e-4)
    np.testing.assert_allclose(found, published, atol=2e-4)


def oscillator(load, dt, omega=2.0, ratio=0.1):
    system = System(*np.array([1, 2 * ratio * omega, omega**2, 1]).reshape(4, 1, 1))
    return respond(system, Outputs(*np.eye(4)[:, :3, None]), load[None], dt)


def test_newmark_follows_a_harmonic_load():
    time = np.arange(30_000) * 0.004
    motion = oscillator(np.cos(1.7 * time), 0.004)
    exact = np.exp(1.7j * time) / (4 - 1.7**2 + 0.4j * 1.7)
    for order, found in enumerate(motion):
        np.testing.assert_allclose(found[20_000:], (exact * 1.7j**order).real[20_000:], atol=2e-4)


@pytest.mark.parametrize("steps", [2, 17, 26, 100])
def test_a_steady_load_gives_no_jolt(steps):
    motion = oscillator(np.full(steps, 8.0), 0.1)
    np.testing.assert_allclose(motion, np.array([[2.0], [0], [0]]).repeat(steps, 1), atol=1e-12)
