"""What a structure feels of a generator and of its target, worked out apart from the product."""

import numpy as np

import oracle
import windgen
from windgen.run.plan import Plan
from windgen.synthesis.resources import workers


def wall(across, up, length=100, lowest=1, height=10):
    y = {"start": 0, "end": length, "count": across}
    return [{"grid": {"x": 0, "y": y, "z": {"start": lowest, "end": height, "count": up}}}]


def implied_roots(generator):
    """A function of the line's number that gives each member's channels and its H.

    It applies the factors to unit phasors.
    """
    with workers(2, 2) as pool:
        parts = [(each._group, list(each.source.segments(pool))) for each in generator._coherent]

    def at(line):
        f, found = np.array([line * generator.setup.grid.spacing]), []
        for group, segments in parts:
            factor = next(each for bands, each in segments if line - 1 in bands)
            inputs = len(factor.inputs(group.members[0]))
            units = np.eye(inputs, dtype=np.result_type(generator.setup.dtype, np.complex64))
            lower = factor.apply(f, units[:, None, :])[:, 0]
            for member in group.members:
                found.append((member.indices, member.amplitudes(f, 0.5, np.dtype(float)) * lower))
        return found

    return at


def implied_spectra(config):
    """A function of the line's number that gives G."""
    wind = Plan(windgen.load_config(config)).wind
    roots = implied_roots(wind.generator)

    def at(line):
        result = np.zeros((wind.grid.channels,) * 2, complex)
        for channels, root in roots(line):
            result[np.ix_(channels, channels)] = root @ root.conj().T
        return result

    return at


def neighbours(positions):
    """For each axis and mesh, the pairs of a point and the next one in that direction."""
    offsets = positions[None] - positions[:, None]
    distances = np.linalg.norm(offsets, axis=2) + np.diag(np.full(len(positions), np.inf))
    is_near = distances < 30 * distances.min(axis=1, keepdims=True)
    for axis in range(3):
        fits = is_near & (np.abs(offsets).argmax(axis=2) == axis) & (offsets[..., axis] > 0)
        if len(first := np.flatnonzero(fits.any(axis=1))):
            second = np.where(fits, distances, np.inf).argmin(axis=1)[first]
            order = np.argsort(gaps := distances[first, second])
            for mesh in np.split(order, 1 + np.flatnonzero(gaps[order][1:] > 3 * gaps[order][:-1])):
                yield first[mesh], second[mesh]


def errors(made, wanted, positions, names):
    """Of two covariance matrices: every relative error, under its kind."""
    found, count = {"point": [], "sum": [], "difference": []}, len(positions)
    blocks = {name: slice(i * count, (i + 1) * count) for i, name in enumerate(names)}
    for block in blocks.values():
        ours, target = made[block, block].real, wanted[block, block].real
        found["point"] += list(ours.diagonal() / target.diagonal() - 1)
        found["sum"].append(ours.sum() / target.sum() - 1)
        for j, k in neighbours(positions):
            a, b = ((each[j, j] + each[k, k] - 2 * each[j, k]).sum() for each in (ours, target))
            found["difference"].append(a / b - 1)
    if "u" in blocks and "w" in blocks:
        ours, target = (each[blocks["u"], blocks["w"]].trace().real for each in (made, wanted))
        found |= {"uw": [ours / target - 1]} if target else {}
    return found


def worst_octave_errors(config, most_lines=64):
    """Signed, for lines 1, 2 to 3, 4 to 7 and so on, of which at most so many are summed."""
    loaded, made = windgen.load_config(config), implied_spectra(config)
    grid, positions = loaded.grid, loaded.all_points.positions
    names, found = list(loaded.turbulence.components), {}
    for power in range(grid.count.bit_length()):
        lines = np.arange(
            max(2**power, grid.bands.start + 1), min(2 ** (power + 1), grid.count + 1)
        )
        if len(lines):
            lines = [
                part[len(part) // 2] for part in np.array_split(lines, most_lines) if len(part)
            ]
            wanted = sum(oracle.cross_spectra(config, positions, n * grid.spacing) for n in lines)
            for kind, values in errors(sum(map(made, lines)), wanted, positions, names).items():
                found[kind] = max([found.get(kind, 0), *values], key=abs)
    return found
