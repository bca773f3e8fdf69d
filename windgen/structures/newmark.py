"""M x'' + C x' + K x = L p(t), by the average acceleration method (Newmark 1959)."""

import math
from dataclasses import dataclass

import numpy as np

from windgen._util.arrays import Array


@dataclass(frozen=True)
class System:
    """M, C, K, and L (`load`), which maps the loads p onto the degrees of freedom."""

    mass: Array
    damping: Array
    stiffness: Array
    load: Array


@dataclass(frozen=True)
class Outputs:
    """Results as rows of factors on x, x', x'' and p."""

    displacement: Array
    velocity: Array
    acceleration: Array
    load: Array


def respond(system: System, outputs: Outputs, loads: Array, dt: float) -> Array:
    """Results shaped (output, time), for p shaped (load, time).

    The structure starts at rest and bent by the first load, so nothing jolts it.
    """
    mass, damping, stiffness = system.mass, system.damping, system.stiffness
    size = len(mass)
    # With equilibrium at both ends of a step, the accelerations drop out of Newmark's formulas.
    effective = stiffness + 2 / dt * damping + 4 / dt**2 * mass
    increment = np.linalg.solve(effective, np.hstack([-2 * stiffness, 4 / dt * mass, system.load]))
    change = np.vstack([increment, 2 / dt * increment])
    transition = change[:, : 2 * size] + np.diag(np.repeat([1.0, -1.0], size))
    forcing = change[:, 2 * size :]
    by_force = np.linalg.solve(mass, outputs.acceleration.T).T
    by_state = np.hstack(
        [outputs.displacement - by_force @ stiffness, outputs.velocity - by_force @ damping]
    )
    start = np.concatenate([np.linalg.solve(stiffness, system.load @ loads[:, 0]), np.zeros(size)])
    later = _recur(transition, forcing, by_state, start, loads[:, :-1] + loads[:, 1:])
    return (
        np.column_stack([by_state @ start, later]) + (outputs.load + by_force @ system.load) @ loads
    )


def _recur(transition: Array, forcing: Array, output: Array, state: Array, inputs: Array) -> Array:
    """`output @ state` after each step of `state = transition @ state + forcing @ input`.

    Stretches of the record run side by side from rest, and the free motion that each inherits is
    added afterwards. SciPy's `dlsim` would take one slow Python step for each sample.
    """
    steps = inputs.shape[1]
    length = math.isqrt(steps) + 1
    padded = np.pad(inputs, [(0, 0), (0, length**2 - steps)]).reshape(-1, length, length)
    ends = np.zeros((len(state), length))
    results = np.empty((len(output), length, length))
    for step in range(length):
        ends = transition @ ends + forcing @ np.ascontiguousarray(padded[:, :, step])
        results[:, :, step] = output @ ends
    across = np.linalg.matrix_power(transition, length)
    starts = np.empty_like(ends)
    for stretch in range(length):
        starts[:, stretch] = state
        state = across @ state + ends[:, stretch]
    for step in range(length):
        output = output @ transition
        results[:, :, step] += output @ starts
    return results.reshape(len(results), -1)[:, :steps]
