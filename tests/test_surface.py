"""What programs may rely on. Names can be added here; none may be removed or changed."""

import ast
import dataclasses
import inspect
from pathlib import Path

import pytest

import arabprep
import arabprep_kraken
from arabprep.cli import main

SURFACE = Path(__file__).with_name("surface.txt")
# A package imports only from those before it.
LEARNING = {"learn", "layers", "fitting", "saving", "learning"}  # only `learn` needs torch
LAYERS = [
    {"arrays", "children", "errors", "version"},
    {"networks", "options", "raster"},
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


@pytest.mark.parametrize("package", sorted(set().union(*LAYERS)))
def test_imports_run_one_way_and_the_core_knows_no_engine(package):
    root = Path(arabprep.__file__).parent
    rank = {name: index for index, layer in enumerate(LAYERS) for name in layer}
    assert {path.stem for path in root.glob("*.py")} <= set(rank)
    for path in [*root.glob(f"{package}.py"), *root.glob(f"{package}/*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            modules = [node.module] if isinstance(node, ast.ImportFrom) else []
            modules += [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            for top, *below in (module.split(".") for module in modules):
                assert top not in {"kraken", "pytesseract", "synth"}, path
                assert top != "torch" or path.stem in LEARNING, path
                assert not top.startswith("arabprep_"), path
                if top == "arabprep" and below and below[0] != package:
                    assert rank[below[0]] < rank[package], (path, below)
