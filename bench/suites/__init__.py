"""The table of suites. A suite is a module with

JOBS                   a dict from a job's name to whatever describes it
DEFAULT_JOBS           the names that run when --jobs is not given
run(name, context)     measures one job, and calls context.record for each contender
tables(records)        the suite's part of the report, in markdown
PEERS                  optional: the names that --peers may choose from
"""

from types import ModuleType

from bench.suites import peers, scale, selection

SUITES: dict[str, ModuleType] = {
    "peers": peers,
    "scale": scale,
    "selection": selection,
}
