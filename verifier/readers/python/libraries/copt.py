"""coptpy, whose calls are those of gurobipy with other constants and keywords."""

from dataclasses import replace

from verifier.readers.python import building as b
from verifier.readers.python import terms as t
from verifier.readers.python.arguments import Arguments
from verifier.readers.python.libraries import common, gurobi
from verifier.readers.python.library import Handler, Library
from verifier.readers.python.state import Reading
from verifier.readers.python.values import Native, Value


class _Environment(b.Inert):
    def attribute(self, r: Reading, name: str) -> Value:
        return common.model_maker(lambda: LIBRARY) if name == "createModel" else self


def _as_in_gurobipy(method: str) -> Handler:
    def run(r: Reading, call: Arguments) -> Value:
        named = {key.removesuffix("prefix"): value for key, value in call.named.items()}
        return gurobi.LIBRARY.methods[method.lower()](r, replace(call, named=named))

    return run


_COPT = common.constants(BINARY="B", INTEGER="I", CONTINUOUS="C", MINIMIZE=1, MAXIMIZE=-1)
_SHARED = ("addVar", "addVars", "addConstr", "addConstrs", "setObjective")
LIBRARY: Library = Library(
    name="coptpy",
    names={
        **{f"COPT.{name}": value for name, value in _COPT.items()},
        **{x: gurobi.LIBRARY.names[x] for x in ("quicksum", "multidict", "tuplelist", "tupledict")},
        "COPT.INFINITY": gurobi.LIBRARY.names["GRB.INFINITY"],
        "Envr": Native(lambda r, call: _Environment()),
    },
    harmless=r"COPT|EnvrConfig|[pP]aram|setParam|setLogFile|write\w*|name|status",
    methods={**{name: _as_in_gurobipy(name) for name in _SHARED}, "solve": b.solve},
    variable_setters={"lb": b.setter("lower"), "ub": b.setter("upper", t.ENDLESS)},
    results=("x",),
    infinity=1e30,
)
