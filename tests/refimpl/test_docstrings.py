"""The public library is documented, and its examples give what they show."""

import ast
import doctest
import importlib
import inspect
import pkgutil

import pytest

import refimpl

PACKAGES = [refimpl] + [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(refimpl.__path__, "refimpl.")
    if module.ispkg
]
PUBLIC = {
    f"{package.__name__}.{name}": getattr(package, name)
    for package in PACKAGES
    for name in package.__all__
}


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.__name__)
def test_a_package_has_an_example_that_runs(package):
    assert any(example.want for example in doctest.DocTestParser().get_examples(package.__doc__))
    assert doctest.testmod(package, verbose=False).failed == 0


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_has_a_docstring_that_names_every_parameter(name):
    # Read from the source, since a dataclass makes up a docstring where it has none.
    docstring = ast.get_docstring(ast.parse(inspect.getsource(PUBLIC[name])).body[0])
    assert docstring
    if inspect.isfunction(PUBLIC[name]):
        parameters = inspect.signature(PUBLIC[name]).parameters
        assert [key for key in parameters if f"``{key}``" not in docstring] == []
