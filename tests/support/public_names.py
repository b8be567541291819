"""The public names of `geophysics` and `formats`, with their signatures.

`python tests/support/public_names.py CHECKOUT` prints them as JSON, to be kept with a release.
"""

import ast
import dataclasses
import importlib
import importlib.util
import inspect
import json
import sys
from functools import cached_property
from pathlib import Path

PACKAGE = "geothermal_explorer"


def module_named(name):
    return importlib.import_module(f"{PACKAGE}.algorithms.{name}")


def module_names(root):
    for package in ("geophysics", "formats"):
        for path in sorted((root / "algorithms" / package).rglob("*.py")):
            parts = path.relative_to(root / "algorithms").with_suffix("").parts
            yield ".".join(parts).removesuffix(".__init__")


def defined_in(module):
    """The names that it makes itself, but for those that start with an underscore."""
    found = []
    for node in ast.parse(Path(module.__file__).read_text(encoding="utf-8")).body:
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            found.append(node.name)
        elif isinstance(node, (ast.Assign, ast.AnnAssign)):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            found += [n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)]
    return [name for name in dict.fromkeys(found) if not name.startswith("_")]


def parameters_of(thing):
    """Such as "(a, b=, *rest, *c=, **more)", where c goes by keyword alone. Empty for a value."""
    is_own = getattr(thing, "__module__", "").startswith(PACKAGE)
    is_own &= not isinstance(thing, cached_property)  # it has a module from Python 3.13 on
    if not (is_own and (inspect.isclass(thing) or inspect.isroutine(inspect.unwrap(thing)))):
        return ""
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:  # an exception with no constructor of its own
        return ""
    marks = {"VAR_POSITIONAL": "*", "KEYWORD_ONLY": "*", "VAR_KEYWORD": "**"}
    words = [
        marks.get(p.kind.name, "") + p.name + ("" if p.default is p.empty else "=")
        for p in parameters
    ]
    return f"({', '.join(words)})"


def described(name, thing):
    """It and, of a class, its fields, properties and methods."""
    found = {name: parameters_of(thing)}
    if inspect.isclass(thing) and thing.__module__.startswith(PACKAGE):
        own = [base for base in thing.__mro__ if base.__module__.startswith(PACKAGE)]
        fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else ()
        members = [*(field.name for field in fields), *(n for base in own for n in vars(base))]
        for member in members:
            if not member.startswith("_"):
                found[f"{name}.{member}"] = parameters_of(getattr(thing, member, None))
    return found


def listing(root):
    found = {}
    for name in module_names(root):
        module = module_named(name)
        offered = getattr(module, "__all__", None) or defined_in(module)
        found[name] = {
            key: value
            for one in offered
            for key, value in described(one, vars(module)[one]).items()
        }
    return found


def takes_old_calls(old, new):
    """Whether every call that the signature `old` took is taken by `new`."""
    then, now = ([word for word in text.strip("()").split(", ") if word] for text in (old, new))
    placed = [word.rstrip("=") for word in then if not word.startswith("*")]
    optional = {word.strip("*=") for word in now if word.endswith("=")}
    named_then, named_now = ({word.strip("*=") for word in words} for words in (then, now))
    return (
        [word.rstrip("=") for word in now[: len(placed)]] == placed
        and named_then <= named_now
        and {word.strip("*=") for word in then if word.endswith("=")} <= optional
        and named_now - named_then <= optional
    )


if __name__ == "__main__":
    checkout = Path(sys.argv[1]).resolve()
    spec = importlib.util.spec_from_file_location(
        PACKAGE, checkout / "__init__.py", submodule_search_locations=[str(checkout)]
    )
    sys.modules[PACKAGE] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[PACKAGE])
    modules = (f"{json.dumps(name)}: {json.dumps(own)}" for name, own in listing(checkout).items())
    print("{\n" + ",\n".join(modules) + "\n}")
