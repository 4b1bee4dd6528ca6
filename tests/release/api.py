"""The Python API as a program sees it: names, call signatures and the fields of named tuples."""

import inspect
import json
from dataclasses import replace
from pkgutil import resolve_name

import numpy as np

from agents import dispatch
from agents.exact import solve
from yard_env import Simulator, check, load_scenario, split_observation
from yard_env.bounds import explain_bound


def described(dotted_name):
    """A constant's value, or how a function, method or class is called. A property only has to exist."""
    thing = resolve_name(dotted_name)
    if isinstance(thing, tuple | dict):
        return {"value": json.loads(json.dumps(thing))}
    found = {"fields": list(thing._fields)} if hasattr(thing, "_fields") else {}
    is_exception = inspect.isclass(thing) and issubclass(thing, Exception)
    if inspect.isfunction(thing) or inspect.ismethod(thing) or (inspect.isclass(thing) and not is_exception):
        parameters = [p for p in inspect.signature(thing).parameters.values() if p.name != "self"]
        found["positional"] = [p.name for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
        found["keywords"] = {p.name: _default(p) for p in parameters if p.kind is not p.POSITIONAL_ONLY}
    if is_exception:
        found["bases"] = [base.__name__ for base in thing.__mro__ if base.__module__ == "builtins"]
    return found


def _default(parameter):
    if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
        return "optional"
    if parameter.default is parameter.empty:
        return "required"
    return repr(parameter.default) if isinstance(parameter.default, str | float | int | tuple | None) else "optional"


def returned_fields():
    """The fields of the named tuples that public functions return, since a program may unpack them."""
    scenario = load_scenario("example")
    plan = dispatch(scenario, "greedy")
    returned = {
        "candidate": Simulator(scenario).decision.candidates[0],
        "split_observation": split_observation(np.zeros(1492)),
        "breach": check(load_scenario(scenario, settings={"inspection": 200}), plan)[0],
        "bound": explain_bound(scenario),
        "bound of a group": explain_bound(scenario).groups[0],
        "solution": solve(replace(scenario, trains=scenario.trains[:1])),
        **{part: getattr(plan, part)[0] for part in ("inbound", "outbound", "assignments", "itineraries")},
    }
    return {name: list(value._fields) for name, value in returned.items() if isinstance(value, tuple)}
