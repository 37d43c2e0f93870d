import ast
import inspect
import re
import subprocess
import sys
from functools import cache

import pytest
from oracles import ROOT

import arrayfilt as af

LAYERS = [
    {"numerics"},
    {"arguments"},
    {"geometry"},
    {"model", "targets", "regions", "elements"},
    {"analysis"},
    {"synthesis"},
    {"plotting", "io"},
    {"fir", "wideband"},
    {"matlab"},
    {"__init__", "_released_pickles"},
]
PUBLIC = [
    getattr(module, name)
    for module in (af, af.fir, af.wideband, af.matlab, af.targets, af.regions, af.elements)
    for name in module.__all__
]
PUBLIC = [item for item in PUBLIC if callable(item)]
METHODS = [
    it
    for kind in PUBLIC
    if inspect.isclass(kind)
    for name, it in vars(kind).items()
    if inspect.isfunction(it) and name[0] != "_"
]


@cache
def modules():
    """The path of each module within the package, with its syntax tree."""
    paths = (ROOT / "arrayfilt").rglob("*.py")
    return [(path.relative_to(ROOT / "arrayfilt").as_posix(), ast.parse(path.read_text("utf-8"))) for path in paths]


def layer(name):
    return next(index for index, names in enumerate(LAYERS) if name.removesuffix(".py") in names)


def test_imports_point_down_the_layers():
    for path, tree in modules():
        parts = path.split("/")
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0):
                assert "arrayfilt" not in ast.unparse(node), f"{path}: import relatively"
            elif isinstance(node, ast.ImportFrom) and node.level == len(parts):
                for name in [node.module.split(".")[0]] if node.module else [alias.name for alias in node.names]:
                    assert layer(name) <= layer(parts[0]), f"{path} imports {name}"


def test_heavy_libraries_load_on_first_use():
    script = "import sys, arrayfilt as af; af.freqz(af.firls(8, [0, 9, 20, 90], [1, 0])); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "matplotlib", "scipy.signal", "dask", "cvxpy"} & set(loaded)


@pytest.mark.parametrize("item", PUBLIC + METHODS, ids=lambda item: item.__qualname__)
def test_every_public_call_documents_its_arguments_and_has_an_example(item):
    text = inspect.getdoc(item)
    assert ">>>" in text
    if item is not af.DesignWarning:
        headings = " ".join(line.split(":")[0] for line in text.splitlines() if re.match(r"[*\w, ]+( :|$)", line))
        assert set(inspect.signature(item).parameters) - {"self"} <= set(re.findall(r"\w+", headings))


def is_private(name):
    return name.startswith("_") and not name.startswith("__") and name not in ("_replace", "_asdict", "_getframe")


def test_no_module_reaches_into_the_private_names_of_another():
    """A private attribute may be read only in a module that defines it, or through ``self``."""
    found, module_names = [], {path.stem for path in (ROOT / "arrayfilt").rglob("*.py")}
    for name, tree in modules():
        nodes = list(ast.walk(tree))
        own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
        own |= {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)}
        for node in nodes:
            if isinstance(node, ast.Attribute) and is_private(node.attr) and node.attr not in own:
                if ast.unparse(node.value) not in ("self", "cls", "os"):
                    found.append(f"{name}: {ast.unparse(node)}")
            elif isinstance(node, ast.ImportFrom) and node.module:
                private = [alias.name for alias in node.names if is_private(alias.name)]
                found += [f"{name}: {it}" for it in private if it not in module_names]
    assert found == []


def test_methods_and_analyses_never_ask_for_the_dimensions_of_positions():
    question = re.compile(r"\b(x|positions|sites|points|u)\.ndim\b")
    asked = [
        name
        for name, tree in modules()
        if name.startswith(("model", "analysis", "synthesis", "plotting")) and question.search(ast.unparse(tree))
    ]
    assert asked == []


@pytest.mark.parametrize("item", PUBLIC + METHODS, ids=lambda item: item.__qualname__)
def test_no_public_parameter_is_typed_any(item):
    if item is not af.DesignWarning:
        for parameter in inspect.signature(item).parameters.values():
            assert not re.fullmatch(r"(typing\.)?Any( \| None)?", str(parameter.annotation)), parameter.name
