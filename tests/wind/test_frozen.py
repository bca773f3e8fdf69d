"""Mann turbulence as its users get it: on any points, with the other features, and in files."""

import numpy as np
import pytest
from openfast_io.turbsim_file import TurbSimFile

import felt
import mann_oracle
import oracle
import windgen
from cases import CONFIGS, MANN, case, channels, cloud, line

ROTOR = felt.wall(10, 11, length=54, lowest=20, height=80)
RAMP = {"speed": {"model": "ramp", "start_speed": 20, "end_speed": 40}, "turbulence": "modulated"}


def mann(points=ROTOR, site=None, **simulation):
    settings = {"method": "auto", "N": None, "dt": 0.25, "duration": 256, **simulation}
    return case(points, MANN, site, "float32", **settings)


def upper_leads(lower, upper):
    """For histories of v, along the last axis."""
    cross = (np.fft.rfft(upper) * np.fft.rfft(lower).conj()).sum()
    return cross.imag > 0.05 * abs(cross)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fft", "sfft", "sparse"])
def test_arbitrary_points_have_the_tensors_cross_spectra(method):
    points = [{"xyz": [[0, 0, 50], [30, 9, 50], [0, 25, 42], [-8, -6, 65], [5, 14, 30]]}]
    config = mann(points, {"flow_angle": 20, "inclination": 6}, method=method)
    made, positions = felt.implied_spectra(config), np.array(points[0]["xyz"])
    for number in (2, 45, 300):
        ours, wanted = made(number), mann_oracle.cross_spectra(config, positions, number / 256)
        np.testing.assert_allclose(ours.diagonal(), wanted.diagonal(), rtol=1e-3)
        assert np.abs(oracle.coherence_of(ours) - oracle.coherence_of(wanted)).max() < 3e-3


@pytest.mark.parametrize("method", ["fft", "box"])
def test_the_field_is_frozen_and_moves_at_the_sites_speed_at_all_heights(method):
    points = [{"xyz": [[x, 0, z] for z in (10, 50) for x in (0, 45)]}]
    for values in windgen.simulate(mann(points, method=method, duration=32)).values():
        np.testing.assert_allclose(values[1::2], np.roll(values[::2], 6, axis=1), atol=1e-4)


@pytest.mark.parametrize("front", ["first_plane", "last_plane"])
def test_in_a_hawc2_box_gusts_reach_the_upper_point_first(command, tmp_path, front):
    command("simulate", mann(), "-o", "a.htc", "--box-front", front)
    u, v = (np.fromfile(f"a-{name}.bin", "<f4").reshape(-1, 10, 11) for name in "uv")
    # To time, y and z, all ascending.
    u, v = (each[::-1] if front == "last_plane" else each[:, ::-1] for each in (u, v))
    assert upper_leads(v[:, :, :-1].T, v[:, :, 1:].T)
    # Continuity makes du/dx oppose dv/dy, which a mirrored box would not.
    du_dx = np.roll(u, 1, axis=0) - np.roll(u, -1, axis=0)
    assert np.corrcoef(du_dx[:, 1:-1].ravel(), (v[:, 2:] - v[:, :-2]).ravel())[0, 1] < -0.3
    block = (tmp_path / "a.htc").read_text()
    assert "box_dim_u 1024 7.5;" in block and "dont_scale 1;" in block
    assert v.var() == pytest.approx(windgen.simulate(mann())["v"].var(), rel=1e-4)


def test_so_they_do_in_a_bts(command):
    command("simulate", mann(), "-o", "a.bts")
    v = TurbSimFile("a.bts")["u"][1]
    assert upper_leads(v[:, :, :-1].T, v[:, :, 1:].T)


@pytest.mark.slow
def test_a_record_of_u_sets_the_conditional_mean_of_all_components():
    """Two fields of one seed differ by the kriging of their records' difference."""
    positions = np.array([[0, 0, 50], [0, 0, 60], [20, 8, 42]])
    config, time = mann([{"xyz": positions.tolist()}]), np.arange(1024) / 4

    def through(amplitude):
        gusts = np.sin(2 * np.pi * time / 256) + amplitude * np.cos(2 * np.pi * time / 8)
        record = {"at": [0, 0, 50], "dt": 0.25, "u": (30 + gusts).tolist()}
        return channels(windgen.simulate(config | {"measurements": [record]}))

    wanted = mann_oracle.cross_spectra(config, positions, 1 / 8)[:, 0]
    found = oracle.line_amplitudes(through(2) - through(1))[:, 31]
    np.testing.assert_allclose(found, wanted / wanted[0], atol=1e-3)
    assert found[1].imag > 0.1


def with_mast(config):
    record = windgen.simulate(mann([{"xyz": [[0, 0, 50]]}], seed=99))
    speeds = {"u": record["u"][0] + 30, "v": record["v"][0], "w": record["w"][0]}
    at = {"at": [-40, 25.3, 51], "dt": 0.25}
    return config | {"measurements": [at | {key: each.tolist() for key, each in speeds.items()}]}


FEATURES = {
    "box": mann,
    "tower": lambda: mann([{"xyz": [[0, 0, z] for z in (2, 3, 5, 9, 20, 50, 120)]}]),
    "cloud in veer": lambda: mann(cloud(8), {"veer": 0.2}),
    "skew deck": lambda: mann(line(120, end=(0, 900, 50)), {"flow_angle": 30}),
    "gaussian": lambda: mann(amplitudes="gaussian", normalize="band"),
    "hub": lambda: mann(normalize="hub"),
    "sample": lambda: mann(normalize="sample"),
    "storm": lambda: mann() | {"nonstationary": RAMP},
    "mast": lambda: with_mast(mann()),
    "ding": lambda: mann(cloud(3), scheme="ding", N=200),
    "ar": lambda: mann(cloud(3), method="ar"),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FEATURES)
def test_verify_confirms_it_and_its_file_makes_it_again(name):
    field = windgen.simulate(FEATURES[name]())
    assert windgen.verify(field)
    np.testing.assert_array_equal(channels(windgen.simulate(field)), channels(field))


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["backwards", "mirrored", "uncoupled"])
def test_verify_rejects_it(fault):
    field = windgen.simulate(mann())
    if fault == "backwards":
        for values in field.values():
            values[:] = values[:, ::-1].copy()
    elif fault == "mirrored":
        field["v"][:] *= -1
    else:
        field["w"][:] = windgen.simulate(mann(seed=8))["w"]
    assert not windgen.verify(field)


@pytest.mark.slow
@pytest.mark.parametrize(("name", "job"), [("stonecutters", "loads"), ("turbine", "turbine")])
def test_structures_and_the_report_take_it(command, name, job):
    sets = [f"--set=turbulence={MANN}", "--set=simulation={dt: 0.25, duration: 32, seed: 1}"]
    assert command("simulate", CONFIGS / f"{name}.yaml", "-o", "a.h5", *sets).exit_code == 0
    for words in ((job, "a.h5", "-o", "b.h5"), ("report", "a.h5")):
        result = command(*words)
        assert result.exit_code == 0, result.output
    with windgen.open_field("a.h5") as field:
        assert list(field) == ["u", "v", "w"]


IEC = {"standard": {"model": "iec61400", "category": "B", "spectrum": "mann"}, "turbulence": None}
SAID = {
    "gives u a sigma of 98.9 % of the code's": mann() | IEC,
    "gives u a sigma of 55.0 % of the code's": mann()
    | IEC
    | {"turbulence": {"mann": {"gamma": 0}}},
    "always has u, v and w": mann() | {"turbulence": MANN | {"v": None}},
    "follow its own mean wind": mann(site={"veer": 0.1}),
    "the method for grids is box": mann(method="grid"),
    "warning: Mann's eddies pass at site.speed, 30 m/s": mann(site={"height": 5}),
}


@pytest.mark.parametrize("text", SAID)
def test_the_run_says(command, text):
    assert text in command("check", SAID[text]).output
    assert text not in command("check", mann()).output


@pytest.mark.parametrize(("height", "is_said"), [(50, False), (25, True)])
def test_a_hawc2_box_that_stretches_the_eddies_says_so(command, height, is_said):
    result = command("simulate", mann(site={"height": height}, duration=8), "-o", "a.htc")
    assert ("are 1.11 times the model's length" in result.stderr) == is_said
    assert ("model's length" in result.stderr) == is_said


@pytest.mark.parametrize(
    ("across", "seed", "is_said"), [(0.05, 1, False), (0.05, 2, True), (40, 2, False)]
)
def test_records_that_no_frozen_field_could_give(command, across, seed, is_said):
    places = [[0, 0, 50], [45, across, 50]]
    first, second = (windgen.simulate(mann([{"xyz": places}], seed=n))["u"] + 30 for n in (1, seed))
    records = [
        {"at": at, "dt": 0.25, "u": u.tolist()}
        for at, u in zip(places, (first[0], second[1]), strict=True)
    ]
    result = command("check", mann(line(3)) | {"measurements": records})
    assert result.exit_code == 0 and ("come out too strong" in result.output) == is_said


@pytest.mark.slow
def test_a_coarse_field_is_refined_in_little_memory(command):
    assert (
        command("simulate", mann(felt.wall(6, 6, 50, 25, 75), dt=0.5), "-o", "a.h5").exit_code == 0
    )
    fine = mann(felt.wall(11, 11, 50, 25, 75)) | {"measurements": [{"file": "a.h5"}]}
    assert command("simulate", fine, "-o", "b.h5", "--memory=300MB").exit_code == 0
    assert command("verify", "b.h5").exit_code == 0
