"""The table of docs/activity.md: milestones and alerts, from pictures, on seeds that were not used in development."""

import json
import tempfile
from pathlib import Path

from footage import avitrack, evaluate, print_head, print_row

RUNS = [(scenario, seed) for scenario in ("turnaround", "incursions") for seed in (6, 7)]

if __name__ == "__main__":
    columns = ("found", "false", "worst error", "known within")
    print_head("Run", *(f"{kind} {column}" for kind in ("Milestones", "Alerts") for column in columns), "CPU ms")
    for scenario, seed in RUNS:
        with tempfile.TemporaryDirectory() as scratch:
            data, out = Path(scratch, "set"), Path(scratch, "out")
            avitrack("simulate", data, "--scenario", scenario, "--seed", seed)
            avitrack("track", data / "site.yaml", "--out", out)
            s, cells = evaluate("events", data, out), []
            for kind in ("milestone", "alert"):
                cells += [f"{s[f'{kind}s_found']} of {s[f'{kind}s']}", s[f"{kind}s_false"]]
                cells += [f"{s[f'{kind}_{name}']:.1f} s" for name in ("error", "delay")]
            cost = json.loads((out / "summary.json").read_text())["stage_ms_per_frame"]["activity"]
            print_row(f"{scenario} {seed}", *cells, cost)
