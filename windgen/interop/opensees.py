"""OpenSees `Path` series, one bare file each, and scripts in Tcl and Python that load them."""

from pathlib import Path

from windgen.interop.exporter import register
from windgen.interop.series import Columns, in_lines
from windgen.interop.solver import SolverExporter, SolverSeries

_PYTHON = '''\
{remarks}from pathlib import Path

FOLDER = Path(__file__).resolve().parent
DT = {dt}
# Name, index of the point, and for a nodal load its direction from 1 to 6.
SERIES = [
{rows}]
# The node of each point that has one.
NODES = {{
{nodes}}}
# The directions of a node's freedoms, under its numbers of coordinates and of freedoms.
FREEDOMS = {{(3, 6): [1, 2, 3, 4, 5, 6], (3, 3): [1, 2, 3], (2, 3): [1, 2, 6], (2, 2): [1, 2]}}


def define_series(ops, first_tag=1):
    """Defines the series in their order. Returns the tag of each name."""
    for tag, (name, _, _) in enumerate(SERIES, first_tag):
        path = str(FOLDER / (name + ".txt"))
        ops.timeSeries("Path", tag, "-dt", DT, "-filePath", path, "-useLast")
    return {{name: tag for tag, (name, _, _) in enumerate(SERIES, first_tag)}}


def apply_loads(ops, nodes=None, first_tag=1):
    """Defines the series, and a pattern for each nodal load.

    Unless the points are named by their nodes, `nodes` must map the index of every point to the
    tag of a node that has -ndf 6.
    """
    if nodes is None and not NODES:
        raise ValueError("the points have no node numbers; pass nodes, from index to node")
    define_series(ops, first_tag)
    for tag, (name, point, direction) in enumerate(SERIES, first_tag):
        if direction:
            node = (NODES if nodes is None else nodes)[point]
            size = (len(ops.nodeCoord(node)), len(ops.nodeDisp(node))) if nodes is None else (3, 6)
            if direction not in FREEDOMS.get(size, ()):
                raise ValueError(f"{{name}}: no such freedom; export other --components")
            ops.pattern("Plain", tag, tag)
            ops.load(node, *[float(each == direction) for each in FREEDOMS[size]])
'''
_TCL = """\
{remarks}set windgenFolder [file dirname [file normalize [info script]]]
# Name, index of the point, and for a nodal load its direction from 1 to 6.
set windgenSeries {{
{rows}}}
# The node of each point that has one.
set windgenNodes {{
{nodes}}}
# The directions of a node's freedoms, under its numbers of coordinates and of freedoms.
set windgenFreedoms {{3,6 {{1 2 3 4 5 6}} 3,3 {{1 2 3}} 2,3 {{1 2 6}} 2,2 {{1 2}}}}

# Defines the series in their order.
proc windgenDefineSeries {{{{tag 1}}}} {{
    foreach {{name point direction}} $::windgenSeries {{
        timeSeries Path $tag -dt {dt} -filePath [file join $::windgenFolder $name.txt] -useLast
        incr tag
    }}
}}

# Defines the series, and a pattern for each nodal load. Unless the points are named by their
# nodes, nodes must be a dict from the index of every point to the tag of a node that has -ndf 6.
proc windgenApplyLoads {{{{nodes {{}}}} {{tag 1}}}} {{
    set isMapped [llength $nodes]
    if {{!$isMapped && ![llength $::windgenNodes]}} {{
        error "the points have no node numbers; pass a dict from index to node"
    }}
    windgenDefineSeries $tag
    foreach {{name point direction}} $::windgenSeries {{
        if {{$direction}} {{
            set node [dict get [expr {{$isMapped ? $nodes : $::windgenNodes}}] $point]
            set size 3,6
            if {{!$isMapped}} {{set size [llength [nodeCoord $node]],[llength [nodeDisp $node]]}}
            set unit {{}}
            foreach each [dict get $::windgenFreedoms $size] {{
                lappend unit [expr {{$each == $direction}}]
            }}
            if {{1 ni $unit}} {{error "$name: no such freedom; export other --components"}}
            pattern Plain $tag $tag "load $node $unit"
        }}
        incr tag
    }}
}}
"""


@register
class OpenSees(SolverExporter):
    name, endings = "opensees", ("-opensees",)
    writes_folder = True

    @classmethod
    def paths(cls, path: Path) -> list[Path]:
        """The scripts stand for the many series."""
        return [path / "series.py", path / "series.tcl"]

    def write_histories(self, histories: list[SolverSeries], columns: Columns) -> None:
        series = [self.path / f"{each.name}.txt" for each in histories]
        remarks = "".join(f"# {each}\n" for each in self.remarks(columns))
        nodes = {each.point: each.node for each in histories if each.node}
        scripts = [(_PYTHON, '("{}", {}, {}),', "{}: {},"), (_TCL, "{} {} {}", "{} {}")]
        with self.files([*self.paths(self.path), *series], columns.text_bytes) as paths:
            for path, (script, row, pair) in zip(paths, scripts, strict=False):
                rows = (row.format(each.name, each.point, each.direction) for each in histories)
                text = script.format(
                    remarks=remarks,
                    dt=repr(columns.dt),
                    rows="".join(f"    {each}\n" for each in rows),
                    nodes="".join(f"    {pair.format(*each)}\n" for each in nodes.items()),
                )
                path.write_text(text, "ascii")
            for path, each in zip(paths[2:], histories, strict=True):
                text = in_lines(f"%.{columns.digits}g", 1, each.values(columns.steps))
                path.write_text(text, "ascii")
        self.written = self.paths(self.path)
