"""Flows over time: a plant sends goods to sites, where they arrive later and can be stored."""

from tests.support.soundness.algebra import choose, fold, least, over, span, symbols, term, total
from tests.support.soundness.families import Family, Part
from tests.support.soundness.formulation import Decision, Formulation, Input, row
from tests.support.soundness.generate import BINARY, COUNT, COUNT_FROM_0, FROM_0, UP_TO_3

S, T, m, lead, cap, fee, demand, start = symbols("S T m lead cap fee demand start")
send, stock, short, running = symbols("send stock short running")
s, t, u = symbols("s t u")
PERIODS, ONCE = span(1, T), over()
EACH_PERIOD = over(t=PERIODS)


def _sites(chosen):
    return {"abstract": S, "counted": span(1, m), "one": span(1, 1)}[chosen["sites"]]


def _delay(chosen):
    return lead if chosen["delay"] == "input" else term(chosen["delay"])


def _arrivals(chosen, late):
    delay = _delay(chosen)
    return {
        "by a filter": total(over(u=PERIODS, where=(u + delay).equals(t)), send[s, u]),
        "by a branch": choose(t > delay, send[s, t - delay], 0),
        "a period late": total(over(u=PERIODS, where=(u + delay + 1).equals(t)), send[s, u]),
        "all so far": total(over(u=PERIODS, where=u + delay <= t), send[s, u]),
        "not late on": choose((t > delay) & (t < late), send[s, t - delay], 0),
        "from period 0": choose(t >= delay, send[s, t - delay], 0),
    }[chosen["arrivals"]]


def _balance(chosen, late):
    sites, change = _sites(chosen), _arrivals(chosen, late) - demand[s, t] + short[s, t]
    first = stock[s, T] if chosen["cyclic"] else start[s]
    each, before = over(s=sites, t=PERIODS), choose(t > 1, stock[s, t - 1], first)

    def in_two(later):
        opening = over(s=sites, t=PERIODS, where=t.equals(1))
        return [
            row("opening", opening, stock[s, t], "=", first + change),
            row("balance", over(s=sites, t=later), stock[s, t], "=", stock[s, t - 1] + change),
        ]

    def in_one(before, sign="="):
        return [row("balance", each, stock[s, t], sign, before + change)]

    return {
        "in one row": in_one(before),
        "in two rows": in_two(span(2, T)),
        "one period short": in_two(span(2, T - 1)),
        "from the third period": in_two(span(3, T)),
        "with waste": in_one(before, "<="),
        "with gifts": in_one(before, ">="),
        "from nothing": in_one(choose(t > 1, stock[s, t - 1], 0)),
        "from the first period": in_one(choose(t > 1, stock[s, 1], first)),
    }[chosen["balance"]]


def _capacity(chosen, late):
    sites = _sites(chosen)
    sent, each = total(over(s=sites), send[s, t]), over(s=sites, t=PERIODS)
    joint = row("capacity", EACH_PERIOD, sent, "<=", cap * running[t])
    single = row("link", each, send[s, t], "<=", cap * running[t])
    plain = row("capacity", EACH_PERIOD, sent, "<=", cap)
    return {
        "joint": [joint],
        "twice": [joint, single],
        "apart": [plain, single],
        "for each site": [single],
        "with a fixed M": [plain, row("link", EACH_PERIOD, sent, "<=", 4 * late * running[t])],
        "with today's demand as M": [
            plain,
            row("link", each, send[s, t], "<=", demand[s, t] * running[t]),
        ],
        "early on": [row("capacity", over(t=span(1, least(T, late))), sent, "<=", joint.right)],
    }[chosen["capacity"]]


def _shortage(chosen, late):
    each = over(s=_sites(chosen), t=PERIODS)
    limit = row("shortage", each, short[s, t], "<=", demand[s, t])
    runs = total(EACH_PERIOD, running[t])
    return {
        "up to the demand": [limit],
        "with an idle row": [limit, row("runs", ONCE, runs, "<=", T)],
        "with few runs": [limit, row("runs", ONCE, runs, "<=", late - 2)],
        "never": [row("shortage", each, short[s, t], "<=", 0)],
        "without a limit": [],
    }[chosen["shortage"]]


def build(chosen, late):
    sites, amount = _sites(chosen), chosen["amount"]
    each, whole = over(s=sites, t=PERIODS), chosen["whole"]
    top = term(40) if whole else None  # GLPK may tighten the bounds of free integers without end
    wanted = [
        (Input("T", ONCE, COUNT, is_size=True), True),
        (Input("S", ONCE, None, is_size=True), chosen["sites"] == "abstract"),
        (Input("m", ONCE, COUNT, is_size=True), chosen["sites"] == "counted"),
        (Input("lead", ONCE, COUNT_FROM_0, is_size=True), chosen["delay"] == "input"),
        (Input("cap", ONCE, FROM_0), True),
        (Input("fee", ONCE, FROM_0), True),
        (Input("demand", each, amount), True),
        (Input("start", over(s=sites), amount), not chosen["cyclic"]),
    ]
    held = {
        "at once": total(each, stock[s, t] + 5 * short[s, t]),
        "in two sums": total(each, stock[s, t]) + 5 * total(each, short[s, t]),
        "but for the last stock": total(each, choose(t < T, stock[s, t], 0) + 5 * short[s, t]),
        "cheaper late on": total(each, stock[s, t] + choose(t <= late, 5, 4) * short[s, t]),
    }[chosen["cost"]]
    return Formulation(
        tuple(one for one, is_wanted in wanted if is_wanted),
        (
            Decision("running", EACH_PERIOD, term(1), chosen["switch"] == "whole"),
            *(Decision(name, each, top, whole) for name in ("send", "short", "stock")),
        ),
        held + total(EACH_PERIOD, fee * running[t]),
        (*_balance(chosen, late), *_capacity(chosen, late), *_shortage(chosen, late)),
    )


def claims(chosen, late):
    sites = _sites(chosen)
    each, own, so_far = over(s=sites, t=PERIODS), over(s=sites), over(u=span(1, t))
    first = stock[s, T] if chosen["cyclic"] else start[s]
    served, sent = total(so_far, demand[s, u] - short[s, u]), total(so_far, send[s, u])
    runs = total(EACH_PERIOD, running[t])
    return [
        (each, (send[s, t] > 0).implies(running[t].equals(1))),
        (each, send[s, t] <= cap),
        (each, served <= first + sent),
        (each, stock[s, t].equals(first + sent - served)),
        (each, stock[s, t] <= first + t * cap),
        (each, stock[s, t] <= first + late * cap),
        (each, short[s, t] <= demand[s, t]),
        (ONCE, total(each, send[s, t]) <= cap * runs),
        (ONCE, runs <= late),
        (own, stock[s, T] <= first + total(EACH_PERIOD, send[s, t])),
        (own, fold("exists", EACH_PERIOD, stock[s, t] <= first + cap)),
        (over(s=sites, t=span(2, T)), stock[s, t] >= stock[s, t - 1] - demand[s, t]),
    ]


FLOWS = Family(
    {
        "sites": ("one", "one", "abstract", "counted"),
        "delay": (0, 0, 1, "input"),
        "cyclic": (False, False, True),
        "whole": (False, False, True),
        "amount": (FROM_0, FROM_0, UP_TO_3, COUNT_FROM_0, BINARY),
    },
    {
        "arrivals": Part(
            ("by a filter", "by a branch"),
            ("a period late", "all so far", "not late on", "from period 0"),
        ),
        "balance": Part(
            ("in one row", "in two rows"),
            (
                *("one period short", "from the third period", "with waste", "with gifts"),
                *("from nothing", "from the first period"),
            ),
        ),
        "capacity": Part(
            ("joint", "twice", "apart"),
            ("for each site", "with a fixed M", "with today's demand as M", "early on"),
        ),
        "shortage": Part(
            ("up to the demand", "with an idle row"), ("with few runs", "never", "without a limit")
        ),
        "cost": Part(("at once", "in two sums"), ("but for the last stock", "cheaper late on")),
        "switch": Part(("whole",), ("relaxed",)),
    },
    build,
    claims,
    max_sizes=(2, 2, 3),
)
