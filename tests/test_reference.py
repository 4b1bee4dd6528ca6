"""The API reference has every name that users are shown, and each says what its arguments mean."""

import ast
import inspect
import re
from importlib import import_module

import pytest

from docs.hooks import public_api
from tests.release.pinned import stored
from tests.test_docs import PAGES, examples

PUBLIC = {
    f"{module}.{name}": getattr(import_module(module), name) for module, names in public_api().items() for name in names
}


def described():
    """Public functions and classes, and their methods, except those that Gymnasium or another base class describes."""
    for name, thing in PUBLIC.items():
        if inspect.isfunction(thing) or inspect.isclass(thing):
            yield pytest.param(thing, id=name)
        for member in vars(thing) if inspect.isclass(thing) else ():
            inherited = any(hasattr(base, member) for base in thing.__bases__)
            if not (member.startswith("_") or inherited) and inspect.isroutine(getattr(thing, member)):
                yield pytest.param(getattr(thing, member), id=f"{name}.{member}")


def arguments(thing):
    if not (inspect.isclass(thing) or inspect.isfunction(thing) or inspect.ismethod(thing)):
        return set()  # a cached property
    if inspect.isclass(thing) and issubclass(thing, BaseException):
        return set()
    return {name for name in inspect.signature(thing).parameters if name != "self" and not name.startswith("_")}


@pytest.mark.parametrize("thing", [*described()])
def test_a_docstring_explains_every_argument(thing):
    text = thing.__doc__ or ""
    assert text and not text.startswith(f"{getattr(thing, '__name__', '')}("), "there is no docstring"
    if inspect.isclass(thing) and "__init__" in vars(thing):
        text += f"\n{thing.__init__.__doc__}"
    assert arguments(thing) - set(re.findall(r"^ +\**(\w+): \S", text, re.MULTILINE)) == set()


def test_the_reference_has_what_the_pages_import_and_the_release_promised():
    code = (ast.parse(code) for page in PAGES for language, code in examples(page) if language == "python")
    imports = (node for tree in code for node in ast.walk(tree) if isinstance(node, ast.ImportFrom))
    shown = {(node.module, alias.name) for node in imports for alias in node.names}
    shown |= {tuple(name.split(":")) for name in stored("api")["names"] if "." not in name.partition(":")[2]}
    ours = {(module, name) for module, name in shown if module.startswith(("yard_env", "yard_lab", "agents"))}
    listed = set(map(id, PUBLIC.values()))
    assert {(module, name) for module, name in ours if id(getattr(import_module(module), name)) not in listed} == set()
