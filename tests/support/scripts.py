"""A script in benchmarks/, which is not installed, as a module."""

from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path


def benchmark(name):
    spec = spec_from_file_location(name, Path(__file__).parents[2] / "benchmarks" / f"{name}.py")
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
