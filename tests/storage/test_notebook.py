"""A field in xarray and in a quick plot."""

import sys

import matplotlib
import numpy as np
import pytest
import xarray

import windgen
from cases import KAIMAL, PAPER, ROOT, case, line, sea

matplotlib.use("agg")
POINTS = [line(3)[0] | {"name": "deck", "names": ["a", "$\\b{$", "top"]}]
ALL = case(POINTS, dict.fromkeys("uw", KAIMAL), N=64) | {
    "waves": {"spectrum": PAPER, "depth": 30, "gauges": [0, 9]},
    "nonstationary": {"speed": {"model": "ramp", "start_speed": 20, "end_speed": 40}},
    "loads": {"groups": {"deck": {"model": "drag", "coefficient": 1, "width": 3}}},
}
COORDINATES = {"point", "time", "x", "y", "z", "name", "group"}


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
@pytest.mark.parametrize("config", [ALL, sea(), case()], ids=["all", "sea", "wind"])
def test_to_xarray_is_the_file_as_xarray_opens_it(tmp_path, config, engine):
    (path,) = windgen.simulate_to_file(config, tmp_path / "a.h5")
    with windgen.open_field(path) as field:
        stored = field.to_xarray()
    with xarray.open_dataset(path, engine=engine) as direct:
        for data in (stored, windgen.simulate(config).to_xarray()):
            xarray.testing.assert_equal(data, direct)
            assert all(data[name].attrs == direct[name].attrs for name in direct.variables)
        if "u" in direct:
            assert set(direct.u.coords) == COORDINATES
        if "eta" in direct:
            assert set(direct.eta.coords) == {"gauge", "gauge_x", "time"}


def test_loads_and_old_files_have_coordinates_too(tmp_path):
    loads = windgen.compute_loads(windgen.simulate(ALL), tmp_path / "a.h5")
    with xarray.open_datatree(loads.path, engine="h5netcdf") as tree:
        assert set(tree["deck"]["fx"].coords) == COORDINATES - {"group"}
    with windgen.open_field(ROOT / "tests" / "data" / "format-1.h5") as field:
        assert set(field.to_xarray().u.coords) == COORDINATES


def test_the_plot_shows_the_chosen_histories():
    field = windgen.simulate(ALL)
    figure = field.plot()
    figure.canvas.draw()  # A name that looks like faulty mathematics must stay text.
    assert [each.get_ylabel() for each in figure.axes] == ["u, m/s", "w, m/s", "eta, m"]
    (axes,) = field.plot(["top", 0], "w").axes
    for drawn, row in zip(axes.lines, (2, 0), strict=True):
        np.testing.assert_array_equal(drawn.get_xydata().T, [field.time, field["w"][row]])


@pytest.mark.parametrize(("module", "method"), [("xarray", "to_xarray"), ("matplotlib", "plot")])
def test_a_missing_extra_is_named(monkeypatch, module, method):
    monkeypatch.setitem(sys.modules, module, None)
    with pytest.raises(windgen.InputError, match=f"pip install {module}"):
        getattr(windgen.simulate(case()), method)()
