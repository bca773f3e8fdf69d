"""M x'' + C x' + K x = p for a turbine's blades and tower, apart and joined (Chen et al. 2009)."""

import math
from dataclasses import replace

import numpy as np
from scipy.linalg import block_diag

from windgen._util.arrays import Array
from windgen.structures.beam import Beam, cantilever_frequencies
from windgen.structures.newmark import Outputs, System, respond
from windgen.structures.turbine.section import Blade, Tower, Turbine, tapered

_STEPS_PER_PERIOD = 25
_STEPS_PER_TURN = 72
_TIP = -2


class TurbineModel:
    def __init__(self, turbine: Turbine) -> None:
        self._turbine = turbine
        rotor = turbine.rotor
        self.blade = turbine.blade.beam(rotor.hub_radius, rotor.angular_speed)
        self.radii = rotor.hub_radius + self.blade.nodes
        self.tower = turbine.tower.beam()
        self.tower.mass[_TIP, _TIP] += rotor.mass
        self.blade_frequencies, self.tower_frequencies = (
            cantilever_frequencies(part.mass, part.stiffness) for part in (self.blade, self.tower)
        )
        """In rad/s: of a turning blade, and of the tower under the rotor's mass."""
        self._blade = _damped(self.blade, turbine.blade, self.blade_frequencies[0])
        self._tower = _damped(self.tower, turbine.tower, self.tower_frequencies[0])

    def substeps(self, dt: float) -> int:
        fastest = max(
            _STEPS_PER_PERIOD * max(self.blade_frequencies[0], self.tower_frequencies[0]),
            _STEPS_PER_TURN * abs(self._turbine.rotor.angular_speed),
        )
        return self._turbine.substeps or math.ceil(dt * fastest / (2 * math.pi))

    def response(self, blade_wind: Array, tower_wind: Array, dt: float) -> dict[str, Array]:
        """The response to nodal speeds shaped (blade, node, time) and (node, time)."""
        turbine, count = self._turbine, len(blade_wind)
        on_blades = self._drag(turbine.blade, turbine.blade.width, self.blade, blade_wind)
        on_tower = self._drag(turbine.tower, turbine.tower.diameter, self.tower, tower_wind)
        loads = np.vstack([on_tower, *on_blades])
        coupled = respond(*self._joined(count), loads, dt)
        held = np.eye(len(self.blade.mass))[:, 2:]
        alone = _placed(self._blade, held), self._blade_outputs(held)
        fixed = np.array([respond(*alone, each, dt) for each in on_blades])
        thrust = self.blade.translation @ self.blade.load @ on_blades.sum(axis=0)
        return {
            "fixed/blade_tip": fixed[:, 0],
            "fixed/blade_base_shear": fixed[:, 1],
            "lumped/tower_top": self._lumped(on_tower, np.zeros_like(thrust), dt),
            "loaded/tower_top": self._lumped(on_tower, thrust, dt),
            "coupled/tower_top": coupled[0],
            "coupled/blade_tip": coupled[1::2],
            "coupled/blade_base_shear": coupled[2::2],
        }

    def transfer(self, f: Array) -> tuple[Array, Array]:
        """From wind |wind| at the nodes to the coupled tower's top and first blade's tip.

        Shaped (2, f, node) for the tower's nodes, and (2, f, blade, node) for the blades'.
        """
        turbine, count = self._turbine, self._turbine.rotor.blades
        system, outputs = self._joined(count)
        omega = 2 * np.pi * f[:, None, None]
        dynamic = system.stiffness + 1j * omega * system.damping - omega**2 * system.mass
        # The matrices are symmetric, so two solutions give the effect of every load.
        by_force = np.linalg.solve(dynamic, outputs.displacement[None, :2].mT).transpose(2, 0, 1)
        of_tower, of_blades = np.split(by_force @ system.load, [len(self.tower.nodes)], axis=-1)
        unit = np.ones(1)
        on_tower = self._drag(turbine.tower, turbine.tower.diameter, self.tower, unit)
        on_blade = self._drag(turbine.blade, turbine.blade.width, self.blade, unit)
        return of_tower * on_tower.T, of_blades.reshape(2, len(f), count, -1) * on_blade.T

    def _drag(
        self, part: Blade | Tower, width: tuple[float, ...], beam: Beam, wind: Array
    ) -> Array:
        widths = tapered(width, beam.nodes[-1], beam.nodes)[:, None]
        return self._turbine.air_density / 2 * part.drag * widths * wind * np.abs(wind)

    def _lumped(self, on_tower: Array, thrust: Array, dt: float) -> Array:
        held = np.eye(len(self.tower.mass))[:, 2:]
        tower = _placed(self._tower, held)
        tower = replace(tower, load=np.column_stack([tower.load, held[_TIP]]))
        outputs = _displacement(held[_TIP], len(on_tower) + 1)
        return respond(tower, outputs, np.vstack([on_tower, thrust]), dt)[0]

    def _joined(self, count: int) -> tuple[System, Outputs]:
        """Each blade's root moves with the tower's top and does not turn, so only shear passes."""
        on_tower, on_blade = len(self.tower.mass) - 2, len(self.blade.mass) - 2
        unknowns = np.eye(on_tower + count * on_blade)
        nothing, top = np.zeros(len(unknowns)), unknowns[on_tower + _TIP]
        placings = [np.vstack([top, nothing, own]) for own in np.split(unknowns[on_tower:], count)]
        parts = [_placed(self._tower, np.vstack([nothing, nothing, unknowns[:on_tower]]))]
        parts += [_placed(self._blade, placing) for placing in placings]
        # The rotor's mass on the tower includes the blades', which now carry their own.
        counted_twice = count * self.blade.total_mass * np.outer(top, top)
        system = System(
            sum(part.mass for part in parts) - counted_twice,
            np.sum([part.damping for part in parts], axis=0),
            np.sum([part.stiffness for part in parts], axis=0),
            np.hstack([part.load for part in parts]),
        )
        outputs = [_displacement(top, len(self.tower.nodes)), *map(self._blade_outputs, placings)]
        return system, _stacked(outputs)

    def _blade_outputs(self, placing: Array) -> Outputs:
        """The tip's displacement from the root, and the shear at the root.

        By the balance of momentum, that shear is the wind's load less the inertia and the damping.
        """
        blade, whole = self._blade, self.blade.translation
        nothing = np.zeros(placing.shape[1])
        return Outputs(
            np.array([placing[_TIP] - placing[0], nothing]),
            np.array([nothing, -whole @ blade.damping @ placing]),
            np.array([nothing, -whole @ blade.mass @ placing]),
            np.array([np.zeros(blade.load.shape[1]), whole @ blade.load]),
        )


def _damped(beam: Beam, part: Blade | Tower, first: float) -> System:
    """The material resists bending, and the air resists motion; each has its ratio in mode 1."""
    damping = 2 * part.structural_damping / first * beam.stiffness
    damping += 2 * part.aerodynamic_damping * first * beam.mass
    return System(beam.mass, damping, beam.stiffness, beam.load)


def _placed(system: System, placing: Array) -> System:
    """The system in global unknowns q, where its own are x = placing q."""
    matrices = (system.mass, system.damping, system.stiffness)
    mass, damping, stiffness = (placing.T @ each @ placing for each in matrices)
    return System(mass, damping, stiffness, placing.T @ system.load)


def _displacement(row: Array, load_count: int) -> Outputs:
    nothing = np.zeros((1, len(row)))
    return Outputs(row[None], nothing, nothing, np.zeros((1, load_count)))


def _stacked(parts: list[Outputs]) -> Outputs:
    """Joins the outputs of parts that share the unknowns, each with its own loads."""
    return Outputs(
        np.vstack([part.displacement for part in parts]),
        np.vstack([part.velocity for part in parts]),
        np.vstack([part.acceleration for part in parts]),
        block_diag(*(part.load for part in parts)),
    )
