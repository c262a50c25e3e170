"""The peers' side of the comparison: `peer_jobs.py JOB FILE`.

A check-in job prints its edges, their total cost, and its own time without the imports. It is the bare query: it
knows the layout and the zone, checks nothing and writes nothing.
"""

import importlib
import sys
import time
from collections.abc import Callable
from types import ModuleType

COLUMNS = ["user", "time", "lat", "lon", "venue"]
ZONE = "America/New_York"


def with_polars(pl: ModuleType, path: str) -> str:
    rows = pl.scan_csv(path, separator="\t", has_header=False, new_columns=COLUMNS)
    rows = rows.select("user", "venue", pl.col("time").str.to_datetime("%Y-%m-%dT%H:%M:%SZ", time_zone="UTC")).unique()
    rows = rows.filter(pl.len().over("venue") >= 10).sort("user", "time", pl.col("venue").cast(pl.String))
    day = pl.col("time").dt.convert_time_zone(ZONE).dt.date()
    rows = rows.with_columns(day=day, gap=pl.col("time").diff().dt.total_seconds(), source=pl.col("venue").shift())
    same = (pl.col("user") == pl.col("user").shift()) & (pl.col("day") == pl.col("day").shift())
    moves = rows.filter(same & (pl.col("venue") != pl.col("source")) & (pl.col("gap") > 3600))
    edges = moves.group_by("source", "venue").agg(cost=(pl.col("gap").mean() + 0.5).floor()).collect()
    return f"{edges.height} {edges['cost'].sum():.0f}"


def with_duckdb(duckdb: ModuleType, path: str) -> str:
    query = f"""
        WITH once AS (
            SELECT DISTINCT "user", time, venue FROM read_csv(?, delim = '\t', header = false, names = {COLUMNS})),
        kept AS (
            SELECT *, timezone('{ZONE}', time)::DATE AS day FROM once QUALIFY count(*) OVER (PARTITION BY venue) >= 10),
        steps AS (
            SELECT venue, lag(venue) OVER trail AS source, day = lag(day) OVER trail AS same_day,
                   epoch(time) - epoch(lag(time) OVER trail) AS gap
            FROM kept WINDOW trail AS (PARTITION BY "user" ORDER BY time, venue::VARCHAR)),
        edges AS (
            SELECT floor(avg(gap) + 0.5) AS cost FROM steps
            WHERE same_day AND venue != source AND gap > 3600 GROUP BY source, venue)
        SELECT count(*), sum(cost) FROM edges"""
    connection = duckdb.connect()
    connection.execute("SET enable_progress_bar = false")
    edges, cost = connection.execute(query, [path]).fetchone()
    return f"{edges} {cost:.0f}"


def with_pandas(pd: ModuleType, path: str) -> str:
    rows = pd.read_csv(path, sep="\t", names=COLUMNS, usecols=["user", "time", "venue"], dtype={"venue": str})
    rows = rows.drop_duplicates()
    rows = rows[rows.groupby("venue")["venue"].transform("size") >= 10]
    rows = rows.assign(time=pd.to_datetime(rows["time"], format="ISO8601")).sort_values(["user", "time", "venue"])
    day = rows["time"].dt.tz_convert(ZONE).dt.tz_localize(None).dt.floor("D")
    rows = rows.assign(source=rows["venue"].shift(), gap=rows["time"].diff().dt.total_seconds())
    same = (rows["user"] == rows["user"].shift()) & (day == day.shift())
    moves = rows[same & (rows["venue"] != rows["source"]) & (rows["gap"] > 3600)]
    costs = (moves.groupby(["source", "venue"])["gap"].mean() + 0.5) // 1
    return f"{len(costs)} {costs.sum():.0f}"


def with_pyrosm(pyrosm: ModuleType, path: str) -> str:
    osm = pyrosm.OSM(path)
    _, edges = osm.get_network(network_type="all", nodes=True)
    return f"{len(edges)} {len(osm.get_pois())}"


def with_osmnx(osmnx: ModuleType, path: str) -> str:
    return str(osmnx.graph_from_xml(path, retain_all=True).number_of_edges())


JOBS: dict[str, Callable[[ModuleType, str], str]] = {
    "polars": with_polars,
    "duckdb": with_duckdb,
    "pandas": with_pandas,
    "pyrosm": with_pyrosm,
    "osmnx": with_osmnx,
}

if __name__ == "__main__":
    module = importlib.import_module(sys.argv[1])
    start = time.perf_counter()
    print(JOBS[sys.argv[1]](module, sys.argv[2]), time.perf_counter() - start)
