"""One figure: the speed-up on each job, and time and memory against the number of variables."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from bench import markdown
from bench.results import Record, group_by, invcov_record, succeeded
from bench.suites import peers, scale

_COLOURS = {"glasso": "#0072b2", "dtrace": "#d55e00", "clime": "#009e73"}
_PLAIN_NUMBERS = FuncFormatter(lambda value, _: markdown.number(value))


def draw(records: list[Record]) -> Figure:
    suites = group_by("suite", records)
    by_job = group_by("job", suites.get("peers", []))
    races = {name: group for name, group in by_job.items() if peers.speedup(group, 2)}
    growth = _growth_series(suites.get("scale", []))
    panels = [(["speed", "speed"], 1.2 + 0.48 * len(races))] if races else []
    panels += [(["time", "memory"], 3.4)] if growth else []
    if not panels:
        raise ValueError("nothing to plot: no two-thread result of the peers or scale suite")

    heights = [height for _, height in panels]
    figure = Figure(figsize=(9, sum(heights)), layout="constrained")
    # Separate subfigures keep the long job titles from squeezing the panels below them.
    parts = figure.subfigures(len(panels), height_ratios=heights, squeeze=False).ravel()
    axes = {}
    for part, (names, _) in zip(parts, panels, strict=True):
        axes |= part.subplot_mosaic([names])
    if races:
        _draw_speedups(axes["speed"], races)
    if growth:
        _draw_growth(axes["time"], axes["memory"], growth)
    for panel in axes.values():
        panel.spines[["top", "right"]].set_visible(False)
    return figure


def _draw_speedups(axes: Axes, races: dict[str, list[Record]]) -> None:
    labels = []
    for row, (name, records) in enumerate(races.items()):
        job = peers.JOBS[name]
        labels.append(f"{job.title}\nagainst {peers.fastest_peer(records)['contender']}")
        for threads, offset, opacity in ((2, -0.19, 1.0), (1, 0.19, 0.4)):
            if ratio := peers.speedup(records, threads):
                colour = _COLOURS[job.method]
                bars = axes.barh(row + offset, ratio - 1, 0.36, left=1, color=colour, alpha=opacity)
                axes.bar_label(bars, [markdown.number(ratio, "x")], padding=3, fontsize=8)
    axes.set_xscale("log")
    axes.xaxis.set_major_formatter(_PLAIN_NUMBERS)
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.margins(x=0.1)
    axes.set_yticks(range(len(labels)), labels, fontsize=8)
    axes.invert_yaxis()
    axes.set_xlabel("times as fast (dark: 2 threads, light: 1 thread)")
    axes.set_title("invcov against the fastest peer", loc="left")


def _growth_series(records: list[Record]) -> dict[str, list[tuple[scale.Job, Record]]]:
    """The whole single fits on two threads, by method and in order of size."""
    series: dict[str, list[tuple[scale.Job, Record]]] = {}
    by_job = group_by("job", records)
    for name, job in scale.JOBS.items():
        record = invcov_record(by_job.get(name, []), 2)
        if succeeded(record) and job.n_alphas == 1 and not job.n_columns:
            series.setdefault(job.method, []).append((job, record))
    return series


def _draw_growth(time: Axes, memory: Axes, series: dict[str, list[tuple[scale.Job, Record]]]) -> None:
    units = {}
    for method, points in series.items():
        sizes = [job.p for job, _ in points]
        style = {"marker": "o", "color": _COLOURS[method], "label": points[0][0].label}
        time.loglog(sizes, [record["seconds"] for _, record in points], **style)
        memory.loglog(sizes, [record["peak_bytes"] / 1e9 for _, record in points], **style)
        units |= {job.p: record["gram_unit"] for job, record in points}

    sizes = np.array(sorted(units))
    time.loglog(sizes, [units[p] for p in sizes], "--", color="grey", label="NumPy computing S once")
    memory.loglog(sizes, 8 * sizes**2.0 / 1e9, "--", color="grey", label="a dense S alone")
    time.set_title(f"Seconds on chain(p, {scale.N_SAMPLES}), 2 threads", loc="left")
    memory.set_title("Peak memory of the process, GB", loc="left")
    for axes in (time, memory):
        axes.set_xticks(sizes, [f"{p:,}" for p in sizes])
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        axes.yaxis.set_major_formatter(_PLAIN_NUMBERS)
        axes.minorticks_off()
        axes.set_xlabel("variables, p")
        axes.grid(alpha=0.25)
        axes.legend(frameon=False, fontsize=8)
