"""The code keeps to the layout that docs/architecture.md gives."""

import ast
import re

import networkx as nx
from doc_examples import DOCS

PACKAGE = DOCS.parent / "hazard"
LAYOUT = (DOCS / "architecture.md").read_text("utf-8").split("| In `hazard/` |")[1].split("\n\n")[0]
ROWS = re.findall(r"^\| (`.*?) \|", LAYOUT, re.MULTILINE)
ORDER = [name for row in ROWS for name in re.findall(r"`(\w+)(?:/|\.py)`", row)]
MODULES = [path for path in sorted(PACKAGE.rglob("*.py")) if path.parent != PACKAGE or not path.name.startswith("__")]


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].removesuffix(".py")


def imports(path):
    """The line and dotted name of every import, wherever it stands, and of every literal `import_module`."""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path}:{node.lineno} has a relative import"
            yield from ((node.lineno, f"{node.module}.{alias.name}") for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
            yield from ((node.lineno, name) for name in re.findall(r"^f?'(hazard\.\w+)", ast.unparse(node.args[0])))


def test_the_page_lists_every_part():
    assert sorted(ORDER) == sorted({part_of(path) for path in MODULES})


def test_imports_point_down_the_list():
    upward = [
        f"{path.relative_to(PACKAGE)}:{line} imports {name}"
        for path in MODULES
        for line, name in imports(path)
        if name.startswith("hazard.") and name.split(".")[1] not in ORDER[ORDER.index(part_of(path)) :]
    ]
    assert not upward, "\n".join(upward)


def test_no_modules_import_each_other_in_a_circle():
    def dotted(path):
        return ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)

    modules = {dotted(path): path for path in MODULES if path.name != "__init__.py"}
    graph = nx.DiGraph()
    for module, path in modules.items():
        for _, name in imports(path):
            graph.add_edges_from((module, other) for other in (name, name.rpartition(".")[0]) if other in modules)
    assert not list(nx.simple_cycles(graph, length_bound=8)) and nx.is_directed_acyclic_graph(graph)


def test_the_tests_mirror_the_package():
    tests = PACKAGE.parent / "tests"
    folders = {path.parent.relative_to(tests) for path in tests.rglob("test_*.py")}
    assert not [folder for folder in folders if not (PACKAGE / folder).is_dir()]
