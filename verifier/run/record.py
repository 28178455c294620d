"""What the engine knows of a check."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib import import_module
from typing import Any, Literal, TypeAlias

from verifier.effort import efforts
from verifier.effort.efforts import Effort
from verifier.model.codes import Code
from verifier.model.model import Model

Role: TypeAlias = Literal["question", "routine", "look", "relation", "static"]


@dataclass(frozen=True)
class Record:
    """One check. Its function is called as `function(model, *subject, options, budget)`, and gives
    `Evidence` with findings of its `codes`.

    | field | says |
    | --- | --- |
    | `name` | what it checks. `{0}` stands for the model, and `{1}` on for the subject |
    | `function` | its dotted path, so that planning need not load the solvers |
    | `role` | see below |
    | `needs` | what a model must have for the check to be made |
    | `each` | the subjects, where it is made once for each, such as for each claim |
    | `found` | what has been found if it is refuted, where the name does not say so |
    | `effort` | its share of the work that a check may do |
    | `shares_samples` | it looks at the pool of sampled instances |
    | `takes_options` | false for a function of one instance, which has no use for them |

    A `question` is the user's own, so its verdict is always shown, and must be `holds` or `tested`
    for the exit status 0. A `routine` check owes a verdict too. A `look` for one kind of fault owes
    none, and is listed as not checked if it does not finish. A `relation` describes and passes no
    judgement. A `static` function takes only the model, and gives findings at once.
    """

    name: str
    function: str
    codes: tuple[Code, ...]
    role: Role = "routine"
    needs: tuple[Callable[[Model], object], ...] = ()
    each: Callable[[Model], Iterable[tuple[Any, ...]]] | None = None
    found: str = ""
    effort: Effort = efforts.ALL
    shares_samples: bool = False
    takes_options: bool = True


def function_at(path: str) -> Callable[..., Any]:
    module, _, name = path.rpartition(".")
    function: Callable[..., Any] = getattr(import_module(module), name)
    return function
