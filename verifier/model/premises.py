"""What a reading rests on, where the text leaves a choice and the user has stated nothing.

Readers and `matching` only record premises. `verifier.run.judge` alone decides what follows.
What is assumed of the data, such as no negative numbers, is no premise: it is part of the scope.
"""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

from verifier.model.codes import Code
from verifier.model.nodes import Fault

PremiseKind: TypeAlias = Literal["guess", "omission", "conflation", "unpaired", "computed"]


@dataclass(frozen=True, slots=True)
class Premise:
    """| kind | the reader | an error becomes | `holds` becomes |
    | --- | --- | --- | --- |
    | `guess` | chose one of several meanings | a warning | `holds`, with the guess named |
    | `omission` | passed over something that may be part of the model | a warning | `unknown` |
    | `conflation` | took two things for one | a warning | `unknown` |
    | `unpaired` | found no partner for some inputs | not searched | `unknown` |
    | `computed` | did not follow how the inputs `subjects` come about | see below | `holds` |

    A computed input may take any value in a search. That is safe for a proof, but the code may
    never arrive at a counterexample's value, so a finding that needs one is only a warning.

    A premise bears on the findings with one of `codes` (any, if there are none) on the declarations
    called `subjects` (any, if there are none). One with `codes` is about those findings alone, and
    bears on no verdict. `remark` is the note that shows the premise at its place.

    Two topics are special. An omission of a `row` can only take solutions away, so a conflict among
    the other rows stands, and the hints that more rows could remove are left out. The findings that
    rest on a guess of `notation` become one question.
    """

    text: str
    subjects: tuple[str, ...] = ()
    codes: tuple[Code, ...] = ()
    remark: Fault | None = None
    kind: PremiseKind = field(default="guess", kw_only=True)
    topic: Literal["", "row", "notation"] = field(default="", kw_only=True)
