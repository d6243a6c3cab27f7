"""Fits the parameters of the `multi_bernoulli` fusion to data sets that have truth, by coordinate search.

    fit_parameters.py CASE... --vary person.doubt=0.05 --vary boxes.odds=0.5 --out better.yaml

Each parameter is moved by its step for as long as the score gains. The score is the mean over the cases of MOTA and a
third of IDF1. The result is a file for the setting `parameters`.
"""

import argparse
from collections.abc import Sequence
from functools import reduce
from pathlib import Path
from statistics import fmean
from typing import Any

import yaml
from bench import fuse, scores_of
from bench_cases import Case

from avitrack_ros.fusion.multi_bernoulli.parameters import shipped_parameters

_WORTH_IT = 0.003
"""A smaller gain is taken for chance."""


def _nested(values: dict[str, float]) -> dict[str, Any]:
    keys: dict[str, Any] = {"version": 1}
    for name, value in values.items():
        *sections, last = name.split(".")
        reduce(lambda section, key: section.setdefault(key, {}), sections, keys)[last] = round(value, 4)
    return keys


def fit(cases: Sequence[Case], steps: dict[str, float], out: Path) -> None:
    instants = {case: case.instants() for case in cases}

    def score(values: dict[str, float]) -> float:
        out.write_text(yaml.safe_dump(_nested(values)))
        setting = [f"pipeline.fusion.parameters={out.absolute()}"]
        scores = [scores_of(case, fuse(case, instants[case], setting)[0]) for case in cases]
        total = fmean(one["mota"] + one.get("idf1", 0.0) / 3 for one in scores)
        print(f"{total:.3f}", *(f"{one['mota']:.3f}" for one in scores), _nested(values), flush=True)
        return total

    chosen: dict[str, float] = {}
    best = score(chosen)
    for name, step in steps.items():
        start = value = reduce(getattr, name.split("."), shipped_parameters())
        for move in (step, -step):
            while (value + move > 0 or start <= 0) and (
                tried := score(chosen | {name: value + move})
            ) > best + _WORTH_IT:
                best, value = tried, value + move
                chosen[name] = value
            if value != start:
                break
    out.write_text(yaml.safe_dump(_nested(chosen)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("cases", nargs="+", type=Case.parse)
    parser.add_argument("--vary", action="append", required=True, metavar="NAME=STEP")
    parser.add_argument("--out", type=Path, required=True)
    arguments = parser.parse_args()
    fit(arguments.cases, {n: float(s) for n, _, s in (v.partition("=") for v in arguments.vary)}, arguments.out)
