"""Rewrites generated check-ins in the layout of Foursquare's global set (TIST2015).

That is the harder layout to build from: the rows are in the order of time, the ids are long, and each row's position
and category have to be looked up in a list of millions of venues.
"""

import hashlib
import os
import subprocess
from pathlib import Path

MONTHS = {name: f"{number:02}" for number, name in enumerate("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split())}

# The list has this many venues for each one that is visited.
LISTED = 3


def long_id(venue: str, copy: int) -> str:
    return hashlib.blake2b(f"{venue} {copy}".encode(), digest_size=12).hexdigest()


def convert(source: Path, checkins: Path, venues: Path) -> None:
    ids: dict[str, str] = {}
    with (
        source.open(encoding="utf-8") as rows,
        venues.open("w", encoding="utf-8") as listed,
        checkins.open("w") as out,
        subprocess.Popen(
            ["bash", "-o", "pipefail", "-c", "sort --buffer-size=1G | cut -f 2-"],
            stdin=subprocess.PIPE,
            stdout=out,
            text=True,
            env=os.environ | {"LC_ALL": "C"},
        ) as sort,
    ):
        assert sort.stdin is not None
        for row in rows:
            user, venue, _, category, lat, lon, offset, time = row.rstrip("\n").split("\t")
            if venue not in ids and float(lat) != 0:
                ids[venue] = long_id(venue, 0)
                listed.writelines(f"{long_id(venue, copy)}\t{lat}\t{lon}\t{category}\tXX\n" for copy in range(LISTED))
            moment = time[26:] + MONTHS.get(time[4:7], "") + time[8:19]
            sort.stdin.write(f"{moment or '~'}\t{user}\t{ids.get(venue) or long_id(venue, 0)}\t{time}\t{offset}\n")
    if sort.returncode != 0:
        raise SystemExit(f"could not sort the rows for {checkins}")
