"""What Irradia is measured against, each as a process of its own.

python baseline.py pandas ZIP...   reads each member with pandas and sums its days, with no quality control
python baseline.py unzip ZIP...    only unzips, which is the floor
"""

import io
import sys
import zipfile
from collections.abc import Iterator


def members(paths: list[str]) -> Iterator[bytes]:
    for path in paths:
        with zipfile.ZipFile(path) as archive:
            yield from (archive.read(name) for name in archive.namelist())


def pandas_loop(paths: list[str]) -> int:
    import pandas as pd

    days = []
    for data in members(paths):
        if not data.startswith(b"REGI"):
            continue
        hours = pd.read_csv(
            io.BytesIO(data), sep=";", decimal=",", skiprows=8, encoding="latin-1", na_values=[-9999]
        )
        stamps = pd.to_datetime(hours.iloc[:, 0] + " " + hours.iloc[:, 1], format="%Y/%m/%d %H%M UTC")
        radiation, tmax, tmin = hours.columns[[6, 9, 10]]
        local_day = (stamps - pd.Timedelta(hours=3.5)).dt.floor("D")
        days.append(hours.groupby(local_day).agg({radiation: "sum", tmax: "max", tmin: "min"}))
    return len(pd.concat(days))


if __name__ == "__main__":
    kind, *zips = sys.argv[1:]
    print(pandas_loop(zips) if kind == "pandas" else sum(map(len, members(zips))))
