"""Builds generated cities at a tenth of full size and at full size, and prints time and memory as Markdown tables.

Full size is 33 M check-ins, and 1.2 M junctions with 1.2 M places. It needs GNU time and 12 GB of temporary space.
"""

import argparse
import json
import tempfile
from pathlib import Path

import global_layout
from measure import Command, print_table, run, side_by_side

FULL_SIZE = {"junctions": 1_320_000, "places": 1_200_000, "checkins": 33_000_000}

# About 100 km² in the south-west corner of any generated city.
BOX = "--bbox=-32,36,-31.89,36.09"

# The second query set of the LCMSR paper, at its default point.
PIPELINE = """
[roads.generated]
input = "city.osm.pbf"
generate_places = 1

[sweeps.second]
dataset = "generated"
except = ["maxrs"]
reference = "tgen"
time_limit = "60s"
queries = {queries}
query = {{ keywords = 3, budget = "15km", area = "150km2" }}
parameters = {{ app.alpha = 0.1, tgen.alpha = 300, greedy.mu = 0.4 }}

[tables.second]
title = "The second query set"
sweep = "second"
"""


def prepare(poibench: Path, folder: Path, divisor: int) -> dict[str, Command]:
    """Generates a city, and returns the commands that build from it."""
    run([poibench, "generate", "--out", folder, *(f"--{name}={size // divisor}" for name, size in FULL_SIZE.items())])
    checkins, pbf = folder / "checkins.txt", folder / "city.osm.pbf"
    by_time, venues = folder / "by-time.txt", folder / "venues.txt"
    global_layout.convert(checkins, by_time, venues)
    stages: dict[str, Command] = {
        "checkins": ["checkins", checkins],
        "checkins --venues": ["checkins", by_time, "--venues", venues],
        "roads": ["roads", pbf],
        "roads --snap edge": ["roads", pbf, "--snap", "edge"],
        "attractions from check-ins": ["attractions", folder / "checkins"],
        "attractions from roads": ["attractions", folder / "roads"],
        "checkins --bbox": ["checkins", checkins, BOX],
        "checkins --venues --bbox": ["checkins", by_time, "--venues", venues, BOX],
        "roads --bbox": ["roads", pbf, BOX],
    }
    return {name: [poibench, "build", *stage, "--out", folder / name] for name, stage in stages.items()}


def compare(small: Command, full: Command, rounds: int) -> list[str]:
    """Time, memory and the bytes written: at a tenth, at full size, and their ratio."""
    tenth, whole = side_by_side({"tenth": small, "full": full}, rounds).values()
    written = [sum(file.stat().st_size for file in Path(command[-1]).iterdir()) for command in (small, full)]
    return [
        *(f"{tenth.seconds:.2f}", f"{whole.seconds:.2f}", f"{whole.seconds / tenth.seconds:.1f}"),
        *(f"{tenth.megabytes:.0f}", f"{whole.megabytes:.0f}", f"{whole.megabytes / tenth.megabytes:.1f}"),
        f"{written[1] / written[0]:.1f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--poibench", type=Path, default=Path("target/release/poibench"))
    parser.add_argument("--queries", type=int, default=10)
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        small, full = (prepare(options.poibench, Path(work, str(divisor)), divisor) for divisor in (10, 1))
        rows = [[name, *compare(small[name], full[name], options.rounds)] for name in small]
        print_table(
            ["build", "tenth (s)", "full (s)", "ratio", "tenth (MB)", "full (MB)", "ratio", "output ratio"], rows
        )

        folder = Path(work, "1")
        (folder / "scale.toml").write_text(PIPELINE.format(queries=options.queries))
        run([options.poibench, "run", folder / "scale.toml", "--root", folder])
        info = json.loads(run([options.poibench, "info", folder / "datasets/scale/generated", "--json"]).output)
        print(f"Queries on {info['nodes']:,} nodes with {info['places']:,} places:\n")
        header, *rows = (
            line.split(",") for line in (folder / "results/scale/tables/second.csv").read_text().splitlines()
        )
        print_table(header, rows)


if __name__ == "__main__":
    main()
