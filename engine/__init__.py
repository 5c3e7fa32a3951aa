"""FreshRoute's Python interface. The names below are public; every module under `engine` is not.

import engine

scenario = engine.load("grocer")
result = engine.solve("delivery", scenario, time_limit=5)
print(result.profit, result.feasible)
engine.write(result, "plan")
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from engine.api import audit, roll, solve, solve_modes, with_roads
    from engine.files import load, samples, save
    from engine.outputs import write
    from engine.scenario import InputError, Scenario
    from engine.solving import Result

__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "audit",
    "load",
    "roll",
    "samples",
    "save",
    "solve",
    "solve_modes",
    "with_roads",
    "write",
]

_HOMES = ("scenario", "files", "solving", "api", "outputs")


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that a worker or `freshroute --help` does not wait for pandas.
    if name not in __all__:
        raise AttributeError(f"module 'engine' has no attribute '{name}'")
    modules = (import_module(f"engine.{home}") for home in _HOMES)
    return next(getattr(module, name) for module in modules if hasattr(module, name))
