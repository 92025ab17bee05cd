"""What Irradia is measured against, each as a process of its own.

python baseline.py pandas ZIP...   reads each member with pandas and sums its days, with no quality control
python baseline.py polars ZIP...   the same, tuned, on every core: the fastest peer
python baseline.py unzip ZIP...    only unzips, with Python's zlib
"""

import io
import sys
import zipfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor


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


def polars_script(paths: list[str]) -> int:
    import polars as pl
    from isal import isal_zlib

    zipfile.zlib, zipfile.crc32 = isal_zlib, isal_zlib.crc32
    schema = {f"c{n}": pl.Float32 if n in (6, 9, 10) else pl.String for n in range(20)}
    stamp = pl.col("c0").str.to_date("%Y/%m/%d") - pl.duration(days=(pl.col("c1") < "04").cast(pl.Int8))

    def days(data: bytes) -> pl.DataFrame:
        rows = data.split(b"\n", 9)[9]
        options = {"separator": ";", "decimal_comma": True, "null_values": "-9999", "quote_char": None}
        hours = pl.read_csv(rows, has_header=False, schema=schema, columns=[0, 1, 6, 9, 10], **options)
        return hours.group_by(stamp).agg(pl.sum("c6"), pl.max("c9"), pl.min("c10"))

    def of_zip(path: str) -> pl.DataFrame:
        return pl.concat(days(data) for data in members([path]) if data.startswith(b"REGI"))

    with ThreadPoolExecutor() as pool:
        return len(pl.concat(pool.map(of_zip, paths)))


if __name__ == "__main__":
    kind, *zips = sys.argv[1:]
    scripts = {"pandas": pandas_loop, "polars": polars_script, "unzip": lambda x: sum(map(len, members(x)))}
    print(scripts[kind](zips))
