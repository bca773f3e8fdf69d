"""OpenSees `Path` series, one bare file each, and scripts in Tcl and Python that load them."""

from pathlib import Path

from windgen.interop.exporter import register
from windgen.interop.series import Columns, SeriesExporter, comment
from windgen.storage.results import NODAL

_PYTHON = '''\
# Written by windgen: {title}
# Mean and static parts are {included}.
from pathlib import Path

FOLDER = Path(__file__).resolve().parent
DT = {dt}
# Name, index of the point, and for a nodal load its direction from 1 to 6.
SERIES = [
{rows}]


def define_series(ops, first_tag=1):
    """Defines the series in their order. Returns the tag of each name."""
    for tag, (name, _, _) in enumerate(SERIES, first_tag):
        path = str(FOLDER / (name + ".txt"))
        ops.timeSeries("Path", tag, "-dt", DT, "-filePath", path, "-useLast")
    return {{name: tag for tag, (name, _, _) in enumerate(SERIES, first_tag)}}


def apply_loads(ops, nodes, first_tag=1):
    """Defines the series, and a pattern for each nodal load, in a model with -ndf 6.

    `nodes` maps the index of every point to the tag of its node.
    """
    define_series(ops, first_tag)
    for tag, (_, point, direction) in enumerate(SERIES, first_tag):
        if direction:
            ops.pattern("Plain", tag, tag)
            ops.load(nodes[point], *[float(each == direction) for each in range(1, 7)])
'''
_TCL = """\
# Written by windgen: {title}
# Mean and static parts are {included}.
set windgenFolder [file dirname [file normalize [info script]]]
# Name, index of the point, and for a nodal load its direction from 1 to 6.
set windgenSeries {{
{rows}}}

# Defines the series in their order.
proc windgenDefineSeries {{{{tag 1}}}} {{
    foreach {{name point direction}} $::windgenSeries {{
        timeSeries Path $tag -dt {dt} -filePath [file join $::windgenFolder $name.txt] -useLast
        incr tag
    }}
}}

# Defines the series, and a pattern for each nodal load, in a model with -ndf 6.
# nodes is a dict from the index of every point to the tag of its node.
proc windgenApplyLoads {{nodes {{tag 1}}}} {{
    windgenDefineSeries $tag
    foreach {{name point direction}} $::windgenSeries {{
        if {{$direction}} {{
            set unit [lreplace {{0 0 0 0 0 0}} $direction-1 $direction-1 1]
            pattern Plain $tag $tag "load [dict get $nodes $point] $unit"
        }}
        incr tag
    }}
}}
"""


@register
class OpenSees(SeriesExporter):
    name, endings = "opensees", ("-opensees",)
    writes_folder = is_for_solver = True

    def write(self, columns: Columns) -> None:
        names = ["series.py", "series.tcl", *(f"{each.name}.txt" for each in columns.columns())]
        with self.files([self.path / name for name in names], columns.text_bytes) as paths:
            _write_series(columns, paths)
        del self.written[2:]  # The scripts stand for the many series.


def _write_series(columns: Columns, paths: list[Path]) -> None:
    python, tcl, *files = paths
    for path, history in zip(files, columns.histories(), strict=True):
        path.write_text(f"%.{columns.digits}g\n" * len(history) % tuple(history.tolist()), "ascii")
    rows = [
        (each.name, each.number, NODAL.index(each.quantity) + 1 if each.quantity in NODAL else 0)
        for each in columns.columns()
    ]
    facts = {
        "title": comment(columns.title),
        "included": "included" if columns.includes_mean else "not included",
        "dt": repr(columns.dt),
    }
    for path, script, layout in ((python, _PYTHON, '("%s", %d, %d),'), (tcl, _TCL, "%s %d %d")):
        listed = "".join(f"    {layout % row}\n" for row in rows)
        path.write_text(script.format(rows=listed, **facts), "ascii")
