"""Every check, as one `Record`. `plans` puts them together for each command."""

from functools import partial

from verifier.effort.efforts import BRIEF, LOOK, RELATION, STUDY
from verifier.run import needs
from verifier.run.record import Record

_look = partial(Record, role="look", effort=LOOK, shares_samples=True)
_on_instance = partial(Record, takes_options=False)
_LINT, _CLAIMS = "verifier.checks.lint", "verifier.checks.claims"
_COMPARE, _BEHAVIOUR = "verifier.checks.compare", "verifier.checks.behaviour"
_FEASIBILITY, _REDUNDANCY = "verifier.checks.feasibility", "verifier.checks.redundancy"
_CHANGES = "verifier.checks.changes"
_RUNS = "verifier.checks.runs"

# fmt: off
SUBSCRIPTS = Record(
    "subscripts are in range", f"{_LINT}.subscripts.check_subscripts",
    ("index-out-of-range", "index-set-mismatch"), found="a subscript leaves its range",
)
VALUES = Record(
    "every statement has a value", f"{_LINT}.values.check_values", ("no-value",),
    found="a statement can lack a value",
)

CLAIM = Record(
    "{1.name}", f"{_CLAIMS}.claims.check_claim", ("claim-refuted", "vacuous"), "question",
    each=needs.each_claim,
)
CLAIM_AS_ASSUMED = Record(
    "{2.name}", f"{_CLAIMS}.assumed.check_claim_assuming", CLAIM.codes, "question",
)
ALL_CLAIMS = Record(
    "the claims", f"{_CLAIMS}.claims.check_claims", CLAIM.codes, needs=(needs.claims,),
)
POSSIBLE = Record(
    "{1.name}", f"{_CLAIMS}.possible.check_possible", CLAIM.codes, "question",
    each=needs.each_possible,
)

OPTIMUM = Record(
    "the optimum is the reference's", f"{_COMPARE}.equivalence.check_optimum",
    ("optimum-differs", "vacuous", "rounding"), "question", found="the two optima differ",
)
OPTIMUM_ON = _on_instance(
    "{3}", f"{_FEASIBILITY}.instance.compare_on", ("optimum-differs", "rounding"), "question",
    found="the two optima differ on {3}",
)
OPTIMUM_OF_INSTANCES = _on_instance(
    OPTIMUM.name, f"{_COMPARE}.instances.compare_instances", OPTIMUM.codes, "question",
    found=OPTIMUM.found,
)
SAME_SOLUTIONS = Record(
    "the solutions are the reference's", f"{_COMPARE}.relations.check_same_solutions",
    ("solutions-differ",), "question", found="the two models have different solutions",
)
SOLUTIONS = Record(
    "how the solutions relate", f"{_COMPARE}.relations.check_solutions", ("solutions",), "relation",
    effort=RELATION,
)
RELAXATIONS = Record(
    "how the relaxations relate", f"{_COMPARE}.relations.check_relaxations", ("relaxation",),
    "relation", effort=RELATION,
)
SCALING = Record(
    "how the objectives relate", f"{_COMPARE}.scaling.check_scaling", ("scaled-objective",),
    "relation", takes_options=False,
)

CHANGE = Record(
    "the change of {2.name} has no effect", f"{_CHANGES}.statements.check_change",
    ("model-changed",), "question",
)
INSTANCES = Record(
    "the two instances are the same", f"{_CHANGES}.instances.check_differences",
    CHANGE.codes, "question",
)
LARGE_FILES = Record(
    INSTANCES.name, f"{_CHANGES}.large_files.check_large_files",
    (*CHANGE.codes, "assumed"), "question",
)

SOLVE = _on_instance("the instance is solved", f"{_FEASIBILITY}.instance.solve", ("rounding",))
MIXED_DATA = _on_instance("a mix of the data is solved", f"{_FEASIBILITY}.trial.screen", ())
CONFLICT = _on_instance("the conflict is found", f"{_FEASIBILITY}.trial.confirm", ("infeasible",))
INSTANCE = _on_instance(
    SOLVE.name, f"{_FEASIBILITY}.instance.explain", ("infeasible", "unbounded", "rounding"),
    needs=(needs.instance,), each=needs.the_data,
)
ALLOWED = Record(
    "the model allows {3}", f"{_FEASIBILITY}.plans.check_allowed", ("plan-rejected",), "question",
    found="the model rejects the plan", takes_options=False,
)
FORBIDDEN = Record(
    "the model forbids {3}", f"{_FEASIBILITY}.plans.check_forbidden", ("plan-allowed",), "question",
    found="the model allows the plan", takes_options=False,
)
REPAIR = Record(
    "a repair is found", "verifier.repairs.search.find_repairs", ("no-repair",), "question",
    found="no repair was found",
)

# With `--run`, on data that is made from the arguments of a script's builder
OPTIMUM_OF_SCRIPTS = Record(
    OPTIMUM.name, f"{_RUNS}.compare.compare_scripts", OPTIMUM.codes, "question",
    found=OPTIMUM.found,
)
STATEMENT_OF_SCRIPT = Record(
    "{2.name}", f"{_RUNS}.statements.check_statement", CLAIM.codes, "question",
)
SCRIPT_IS_BOUNDED = Record(
    "other data that is unbounded", f"{_RUNS}.statements.check_bounded", ("unbounded",), "look",
)

# What only a report asks
FEASIBLE = Record(
    "some data is feasible", f"{_FEASIBILITY}.feasibility.check_feasible",
    ("infeasible", "vacuous"), needs=(needs.inputs,), found="no data is feasible",
)
IMPLIED = Record("{1.name}", f"{_REDUNDANCY}.necessity.check_implied", ("redundant", "never-binds"))
CONSEQUENCES = Record(
    "{3.title}", "verifier.checks.consequences.consequences",
    (*OPTIMUM.codes, *CLAIM.codes, *IMPLIED.codes, "infeasible", "data-refused", "data-unchecked"),
)
REDISCOVERY = Record("a repair is found", "verifier.repairs.search.rediscover", REPAIR.codes)

# What `audit` checks after `lint` and the claims, on the data that the instance suggests
AUDIT = (
    _look(
        "the cause of a refuted claim", "verifier.repairs.causes.check_causes", ("likely-cause",),
        needs=(needs.claims,), effort=STUDY,
    ),
    POSSIBLE,
    Record("decisions that no row links", f"{_LINT}.links.unlinked", ("unlinked",), "static"),
    Record("ignored indices", f"{_LINT}.sums.ignored_indices", ("ignored-index",), "static"),
    Record("repeated rows", f"{_LINT}.sums.repeated_rows", ("ignored-index",), "static"),
    Record("empty sums", f"{_LINT}.sums.empty_sums", ("empty-row",), "static"),
    _look("decisions that come for free", f"{_BEHAVIOUR}.loose.check_loose", ("unlinked",)),
    _look(
        "empty rows", f"{_BEHAVIOUR}.empty_rows.check_empty_rows", ("empty-row",),
        needs=(needs.indexed_rows,), effort=BRIEF,
    ),
    _look(
        "members paired with themselves", f"{_BEHAVIOUR}.self_pairs.check_self_pairs",
        ("self-pair",), needs=(needs.indexed_rows,),
    ),
    Record("rows that are bounds", "verifier.analysis.bounds.bound_notes", ("bound",), "static"),
    INSTANCE,
    _on_instance(
        "the range of the coefficients", f"{_FEASIBILITY}.coefficients.check_coefficients",
        ("badly-scaled",), "look", needs=(needs.instance,), each=needs.the_data,
    ),
    _on_instance(
        "{1.name} on the instance", f"{_CLAIMS}.claims.check_claim_on", CLAIM.codes,
        needs=(needs.inputs, needs.instance), each=needs.each_claim_with_the_data,
    ),
    Record(
        "some data is feasible", f"{_FEASIBILITY}.feasibility.check_other_data", FEASIBLE.codes,
        needs=(needs.inputs,), found=FEASIBLE.found,
    ),
    Record(
        "the objective is bounded", f"{_FEASIBILITY}.boundedness.check_bounded", ("unbounded",),
        needs=(needs.no_instance,), found="the objective can improve without end",
    ),
    Record(
        "other data that is unbounded", f"{_FEASIBILITY}.boundedness.check_bounded", ("unbounded",),
        "look", needs=(needs.inputs, needs.instance), effort=LOOK,
    ),
    Record(
        "every structure can be feasible", f"{_FEASIBILITY}.structure.check_structure",
        ("infeasible",), needs=(needs.no_instance,), found="some sets and sizes are never feasible",
    ),
    Record(
        "other sets and sizes that are infeasible", f"{_FEASIBILITY}.structure.check_structure",
        ("infeasible",), "look", needs=(needs.inputs, needs.instance),
        found="some sets and sizes are never feasible",
    ),
    Record(
        "the big-M values fit", "verifier.checks.big_m.rows.check_big_m",
        ("big-m-small", "big-m-large"), each=needs.all_rows, found="a big-M does not fit",
    ),
    _look(
        "invalid cuts", f"{_BEHAVIOUR}.cuts.check_cuts", ("invalid-cut",),
        needs=(needs.indexed_rows_or_inputs,), effort=STUDY,
    ),
    _look(
        "an optimum of 0", f"{_BEHAVIOUR}.zero_optimum.check_zero_optimum", ("zero-optimum",),
        needs=(needs.inputs,),
    ),
    _look(
        "separate loops", f"{_BEHAVIOUR}.subtours.check_subtours", ("subtours",),
        needs=(needs.indexed_decisions,), shares_samples=False,
    ),
    _look(
        "likely claims", f"{_CLAIMS}.suggestions.check_suggestions", ("suggested-claim",),
        needs=(needs.inputs,),
    ),
)
# Assumptions could only make more rows look idle, so this gets the model as it is declared.
NEEDED = Record(
    "{1[0].name} is needed", f"{_REDUNDANCY}.needed_rows.check_needed", IMPLIED.codes,
    each=needs.each_statement,
)
# fmt: on
