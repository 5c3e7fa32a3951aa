"""Draw the chart of gap against time in the docs, from the kept results: `python -m benchmarks.chart`."""

import pandas as pd
from matplotlib.figure import Figure

from benchmarks.harness import ROOT

_SETS = {"S": "5 to 50 stores", "L": "50 to 200 stores"}


def draw() -> None:
    folder = ROOT / "benchmarks" / "results"
    rows = pd.concat(pd.read_csv(folder / f"dimacs-{name}.csv") for name in ("curve", "small", "large"))
    rows = rows[rows["method"] == "auto"]
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    for axes, (letter, title) in zip(figure.subplots(1, 2), _SETS.items(), strict=True):
        own = rows[rows["instance"].str.startswith(letter)]
        gaps = own.groupby("limit")["gap"]
        axes.plot(gaps.max(), "o--", color="#c2571a", label="Worst")
        axes.plot(gaps.mean(), "o-", color="#1b7f4d", label="Mean")
        axes.axhline(0, color="grey", linewidth=0.8)
        axes.set(xscale="log", xlabel="Time limit (s)", ylabel="Gap to best known (%)")
        axes.set_title(f"{title} ({own['instance'].nunique()} instances)")
        axes.set_xticks(list(gaps.groups), [f"{limit:g}" for limit in gaps.groups])
        axes.minorticks_off()
        axes.legend(frameon=False)
    figure.savefig(ROOT / "docs" / "gap-against-time.png", dpi=110)


if __name__ == "__main__":
    draw()
