"""The table of suites. Each module here whose name has no leading underscore is a suite, with

JOBS                   a dict from a job's name to whatever describes it
DEFAULT_JOBS           the names that run when --jobs is not given
run(name, context)     measures one job, and calls context.record for each contender
tables(records)        the suite's part of the report, in markdown
PEERS                  optional: the names that --peers may choose from
"""

import importlib
import pkgutil
from types import ModuleType

SUITES: dict[str, ModuleType] = {
    module.name: importlib.import_module(f"{__name__}.{module.name}")
    for module in pkgutil.iter_modules(__path__)
    if not module.name.startswith("_")
}
