"""Prints saved results as markdown tables, and draws them."""

import argparse
from pathlib import Path

from bench import markdown, results
from bench.suites import SUITES


def render(machines: list[dict[str, str]], records: list[results.Record]) -> str:
    sections = [
        f"## {suite.capitalize()}\n\n{SUITES[suite].tables(group)}"
        for suite, group in results.group_by("suite", records).items()
    ]
    descriptions = [markdown.table(["part", "description"], machine.items()) for machine in machines]
    return "\n\n".join([*sections, "## Hardware", *descriptions])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.report", description=__doc__)
    parser.add_argument("files", nargs="+", type=Path, help="later files replace the records of earlier ones")
    parser.add_argument("--plot", type=Path, metavar="FILE.png", help="needs matplotlib")
    options = parser.parse_args()
    try:
        machines, records = results.read(options.files)
    except (OSError, ValueError, KeyError) as error:
        parser.error(f"cannot read the results: {error}")
    print(render(machines, records))
    if options.plot:
        from bench import plot

        try:
            plot.draw(records).savefig(options.plot, dpi=150)
        except ValueError as error:
            parser.error(str(error))


if __name__ == "__main__":
    main()
