"""All that the package `errata` may use of the engine, besides the public API.

| module | is for |
| --- | --- |
| `models` | reading models and instances, and the values in them |
| `work` | planning checks and running them |
| `output` | results and statements as words, formulas, JSON and files |
| `listing` | a model as the text that `show` prints |
| `notation` | explanations and data in the notation of a paper |
| `catalogue` | what each finding code means |
| `testing` | the pytest helpers; it loads Hypothesis and the solvers |

None of this is promised to users. A test holds `errata` to these modules.
"""

from verifier.run.supervise import warm_up

__all__ = ["warm_up"]
