"""The rules of docs/architecture.md."""

import ast
import re
from collections import Counter

from cases import ROOT
from windgen.interop.exporter import EXPORTERS
from windgen.synthesis.generators import GENERATORS

PACKAGE = ROOT / "windgen"
TREES = {path: ast.parse(path.read_text("utf-8")) for path in PACKAGE.rglob("*.py")}
# Each may import only from those after it.
LAYERS = """__main__ cli __init__ api report verification interop run config structures waves wind
storage tables synthesis models _util errors version""".split()  # noqa: SIM905


def layer_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imports(path):
    for node in ast.walk(TREES[path]):
        if isinstance(node, ast.ImportFrom):
            assert node.level == 0
            yield node.module
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_imports_go_one_way():
    for path in TREES:
        for module in imports(path):
            package, imported, *_ = f"{module}.__init__".split(".")
            if package == "windgen":
                is_below = LAYERS.index(imported) >= LAYERS.index(layer_of(path))
                assert is_below, f"{path} imports {module}"


def test_the_manual_lists_the_parts_in_that_order():
    page = (ROOT / "docs" / "architecture.md").read_text("utf-8")
    listed = re.findall(r"^\| `(\w+)(?:/|\.py)` \|", page, re.MULTILINE)
    assert listed == [each for each in LAYERS if each not in ("__main__", "__init__", "version")]


def test_tests_mirror_the_package():
    folders = {path.parent.name for path in (ROOT / "tests").glob("*/test_*.py")}
    assert folders == {path.parent.name for path in PACKAGE.glob("*/__init__.py")}


def test_synthesis_knows_nothing_of_wind_yaml_or_hdf5():
    for path in (PACKAGE / "synthesis").rglob("*.py"):
        for module in imports(path):
            assert not module.startswith(("windgen.models", "yaml", "h5py", "pydantic")), path


def test_commands_do_no_numerics():
    for path in (PACKAGE / "cli").glob("*.py"):
        assert not any(each.startswith(("numpy", "scipy", "h5py")) for each in imports(path)), path


def test_nothing_compares_the_name_of_a_method_or_a_format():
    names = (GENERATORS.keys() | EXPORTERS.keys()) - {"auto"}
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Compare | ast.MatchValue):
                words = {each.value for each in ast.walk(node) if isinstance(each, ast.Constant)}
                assert not words & names, f"{path}:{node.lineno}"


def test_one_name_is_one_class():
    classes = (node for tree in TREES.values() for node in tree.body)
    counts = Counter(node.name.lstrip("_") for node in classes if isinstance(node, ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_text_is_not_multiplied_by_a_condition():
    for path, tree in TREES.items():
        for node in ast.walk(tree):
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
                is_text = isinstance(node.left, ast.JoinedStr | ast.List) or isinstance(
                    getattr(node.left, "value", None), str
                )
                is_condition = isinstance(node.right, ast.Compare | ast.BoolOp | ast.UnaryOp)
                is_condition |= ast.unparse(node.right).startswith("bool(")
                assert not (is_text and is_condition), f"{path}:{node.lineno}"
