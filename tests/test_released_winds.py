"""A config with its seed keeps its wind. These samples are never written anew."""

import pytest

import windgen
from cases import CONFIGS

ONE_CASE = {"campaign": {"sweep": None, "site.speed": 12, "standard.intensity": 0.17}}
# The examples that ask for `grid` were first released with `auto`.
BY_GRID = ("iec-31x31", "facade", "campaign", "offshore")
# The first release's repair of `offshore` was too noisy, so its samples are the corrected ones.
FIRST_RELEASE = {
    "iec-31x31": [-0.5923, 3.1302, 2.3533, 0.4198, 1.1424, -2.8122],
    "facade": [4.5543, -4.7378, -0.2422, -1.0747, 1.5831, 1.2952],
    "campaign": [-2.033, 0.5023, -1.7179, -3.7365, 0.567, 0.3031],
    "offshore": [-2.3039, -6.0525],
    "runyang": [-2.9633, 4.2928],
    "runyang-uw": [-2.9173, 4.2948, -0.9619, -1.1361],
    "tower-100": [-1.3948, -3.4897],
    "cable-stayed": [0.4046, 1.2028, 2.4413, -1.6767, -1.2793, -2.0969],
    "turbine": [-2.7467, -4.1388],
}
GRID = {
    "iec-31x31": [2.4996, 2.5385, 3.2818, 1.7369, 0.8687, -0.4214],
    "campaign": [-0.9902, 3.1268, 0.2524, -0.5435, -0.1548, -0.9958],
    "offshore": [1.4848, 5.589],
}


def samples(name, overrides):
    config = windgen.load_config(CONFIGS / f"{name}.yaml", ONE_CASE.get(name, {}) | overrides)
    field = windgen.simulate(config)
    return [each for x in field.values() for each in (x[len(x) // 3, 100], x[-1, -1])]


@pytest.mark.slow
@pytest.mark.parametrize("name", FIRST_RELEASE)
def test_the_released_examples(name):
    overrides = {"simulation.method": "auto"} if name in BY_GRID else {}
    assert samples(name, overrides) == pytest.approx(FIRST_RELEASE[name], abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("name", GRID)
def test_the_method_grid(name):
    # Other knots may move a sample by about the tolerance, but other random numbers by sigma.
    assert samples(name, {}) == pytest.approx(GRID[name], abs=0.02)
