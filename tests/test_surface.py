"""What programs may rely on. Names can be added here; none may be removed or changed."""

import ast
import dataclasses
import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import arabprep
import arabprep_kraken
from arabprep.cli import main

SURFACE = Path(__file__).with_name("surface.txt")
# A package imports only from those before it.
LAYERS = [
    {"arrays", "children", "errors", "version"},
    {"morphology", "networks", "options", "raster"},
    {"enhance", "geometry", "reader"},
    {"page"},
    {"ink"},
    {"structure"},
    {"formats"},
    {"pagemap"},
    {"words"},
    {"lines"},
    {"engines"},
    {"stages"},
    {"pipeline"},
    {"segmented"},
    {"batch", "builtin"},
    {"evaluate"},
    {"search"},
    {"teaching"},
    {"web"},
    {"cli"},
    {"__init__", "__main__"},
]
WEB_LAYERS = [
    {"__init__", "settings"},
    {"guard", "storage"},
    {"editing"},
    {"workers"},
    {"service"},
    {"routes"},
    {"app"},
]
ROOT = Path(arabprep.__file__).parent


def describe(name, thing):
    if inspect.isfunction(thing):
        signature = inspect.signature(thing)
        bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
        yield f"{name}{inspect.Signature(bare)}"
    elif inspect.isclass(thing):
        yield name
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        members = dict.fromkeys(field.name for field in fields) | vars(thing)
        for key, member in members.items():
            if not key.startswith("_"):
                yield from describe(f"{name}.{key}", member)
    else:
        yield name


def surface():
    for package in (arabprep, arabprep_kraken):
        for name in package.__all__:
            yield from describe(f"{package.__name__}.{name}", getattr(package, name))
    commands = dict(main.commands)
    commands |= {f"account {name}": each for name, each in commands["account"].commands.items()}
    for name, command in commands.items():
        for option in command.params:
            flags = [*option.opts, *option.secondary_opts, *getattr(option.type, "choices", ())]
            yield " ".join(["arabprep", name, *flags])


def test_the_public_surface_is_the_pinned_one():
    assert sorted(surface()) == SURFACE.read_text().splitlines()


def imports(folder, part):
    """Each file of a module or a package, sub-folders included, with each name that it imports."""
    for path in [*folder.glob(f"{part}.py"), *folder.glob(f"{part}/**/*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, path
                yield from ((path, [*node.module.split("."), each.name]) for each in node.names)


def ranks(folder, layers):
    rank = {name: index for index, layer in enumerate(layers) for name in layer}
    assert {
        path.relative_to(folder).with_suffix("").parts[0] for path in folder.rglob("*.py")
    } == set(rank)
    return rank


@pytest.mark.parametrize("package", sorted(set().union(*LAYERS)))
def test_imports_run_one_way_and_the_core_knows_no_engine(package):
    rank = ranks(ROOT, LAYERS)
    for path, (top, *below) in imports(ROOT, package):
        assert top not in {"kraken", "pytesseract", "synth"}, path
        assert (
            top != "torch" or path.parent == ROOT / "reader/train" or path == ROOT / "cli/learn.py"
        ), path
        assert not top.startswith("arabprep_"), path
        if top == "arabprep" and below and below[0] not in (package, "__version__"):
            assert rank[below[0]] < rank[package], (path, below)


@pytest.mark.parametrize("part", sorted(set().union(*WEB_LAYERS)))
def test_imports_run_one_way_within_the_server(part):
    rank = ranks(ROOT / "web", WEB_LAYERS)
    for path, name in imports(ROOT / "web", part):
        if name[:2] == ["arabprep", "web"] and name[2] != part:
            assert rank[name[2]] < rank[part], (path, name)


def test_the_commands_and_the_service_leave_numpy_to_the_workers():
    code = "import sys, arabprep.cli, arabprep.web.service; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)
