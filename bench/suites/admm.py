"""CLIME by ADMM: against flare, the rate of its products, and the gain from blocks and threads."""

from typing import Any

from bench import markdown, problems
from bench.context import Context
from bench.process import Limits
from bench.results import Record, group_by, invcov_name, invcov_record, solved, succeeded
from bench.runners import run_python, run_r
from bench.violations import Checker

TOLERANCE = 1e-3
PEERS = ("flare",)
_SOLVE = "bench.contenders.library:solve"
# p, n, whether S is held in the low-rank form, and the columns in a block.
_PRODUCTS = [
    (10_000, 200, True, 64),
    (100_000, 200, True, 40),
    (452, 1257, False, 64),
    (2000, 4000, False, 64),
]
_BLOCK_SIZES = (1, 5, 20, 64)


def _against_flare(context: Context) -> None:
    X = problems.load("returns", context.data)
    checker, problem = Checker(X), {"X": X, "alphas": (0.1,)}
    for threads in context.threads:
        options = {"method": "clime", "solver": "admm", "tol": TOLERANCE, "n_threads": threads}
        outcome = run_python(_SOLVE, problem | options, context.limits(threads))
        check = {"violation": checker.violation("clime", outcome.answer, (0.1,))} if outcome.ok else {}
        context.record("flare", invcov_name(threads), outcome.summary() | check | {"tol": TOLERANCE})
    if context.wants_peer("flare"):
        outcome = run_r("flare", problem, context.limits())
        columns = outcome.answer.get("columns")
        check = {"violation": checker.clime_infeasibility(columns[0], 0.1)} if columns else {}
        context.record("flare", "flare", outcome.summary() | check)


def _products(context: Context) -> None:
    for p, n, low_rank, width in _PRODUCTS:
        arguments = {"X": problems.chain(p, n), "low_rank": low_rank, "width": width}
        limits = Limits(context.limits().time_limit, threads=1)
        outcome = run_python("bench.contenders.blocks:product_rates", arguments, limits)
        title = f"{'low rank' if low_rank else 'dense'}, p = {p:,}, n = {n:,}, {width} columns"
        context.record("products", title, outcome.summary() | outcome.answer)


def _blocks(context: Context) -> None:
    """Figure 3 of Wang et al. (2013): a fixed number of iterations of Algorithm 1, at its p and n."""
    work = {
        "X": problems.chain(10_000, 200),
        "method": "clime",
        "alphas": (0.25,),
        "columns": list(range(128)),
    }
    work |= {"solver": "linearized_admm", "max_iter": 40}
    for threads in context.threads:
        for size in _BLOCK_SIZES:
            outcome = run_python(
                _SOLVE, work | {"block_size": size, "n_threads": threads}, context.limits(threads)
            )
            fields = outcome.summary() | {"block_size": size, "threads": threads}
            context.record("blocks", f"{invcov_name(threads)}, blocks of {size}", fields)


JOBS = {"flare": _against_flare, "products": _products, "blocks": _blocks}
DEFAULT_JOBS = list(JOBS)


def run(name: str, context: Context) -> None:
    JOBS[name](context)


def tables(records: list[Record]) -> str:
    makers = {"flare": _flare_table, "products": _product_table, "blocks": _block_table}
    return "\n\n".join(makers[job](group) for job, group in group_by("job", records).items())


def _ratio(slow: Record | None, fast: Record | None) -> float | None:
    return slow["seconds"] / fast["seconds"] if succeeded(slow) and succeeded(fast) else None


def _flare_table(records: list[Record]) -> str:
    flare = next((record for record in records if record["contender"] == "flare"), None)

    def row(record: Record) -> list[Any]:
        ratio = None if record is flare else _ratio(flare, record)
        target = markdown.verdict("10x", ratio and ratio >= 10, record is flare or solved(record))
        cells = [
            record["contender"],
            markdown.time_or_status(record),
            markdown.violation(record.get("violation")),
        ]
        return [*cells, markdown.number(ratio, "x"), target if record is invcov_record(records, 2) else None]

    return markdown.table(
        ["CLIME, returns, 0.1", "time", "violation", "speed-up", "target"], map(row, records)
    )


def _product_table(records: list[Record]) -> str:
    def row(record: Record) -> list[Any]:
        if not succeeded(record):
            return [record["contender"], record["status"], None, None, None]
        share = record["rate"] / record["numpy_rate"]
        rates = [markdown.number(record[key]) for key in ("rate", "numpy_rate")]
        target = markdown.verdict("60%", share >= 0.6, record["error"] < 1e-9)
        return [record["contender"], *rates, f"{share:.0%}", target]

    return markdown.table(["product, one thread", "GFLOP/s", "NumPy", "share", "target"], map(row, records))


def _block_table(records: list[Record]) -> str:
    by_setting = {(record["threads"], record["block_size"]): record for record in records}
    rows = [
        [
            threads,
            size,
            markdown.time_or_status(record),
            markdown.number(_ratio(by_setting.get((threads, 1)), record), "x"),
            markdown.number(_ratio(by_setting.get((1, size)), record), "x"),
        ]
        for (threads, size), record in sorted(by_setting.items())
    ]
    return markdown.table(["threads", "block size", "time", "over single columns", "over one thread"], rows)
