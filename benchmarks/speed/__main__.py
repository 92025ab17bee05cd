"""Irradia's times as shares of a pandas loop's: python -m benchmarks.speed WORK [--network DIR]"""

import argparse
import shutil
import sys
from dataclasses import replace
from datetime import date
from pathlib import Path

from benchmarks.speed import archives, closing
from benchmarks.speed.archives import YEARS, read_year, write_zip
from benchmarks.speed.queries import slowest_query
from benchmarks.speed.timing import Timing, hardware, refresh, report, timed
from pipelines.home import Home
from pipelines.warehouse.publishing import open_published

BASELINE = Path(__file__).with_name("baseline.py")
#: With about five million hours each, these make INMET's whole archive.
ARCHIVE_YEARS = range(2006, 2025)


def _empty_home(folder: Path, zips: list[Path]) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "inbox").mkdir(parents=True)
    for path in zips:
        (folder / "inbox" / path.name).hardlink_to(path)
    return folder


def _size(folder: Path) -> int:
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def _zips(network: Path, work: Path) -> tuple[list[Path], Path]:
    """Each year's, with the last December held back; and the last year's with it."""
    *zips, reissue = (write_zip(work / "zips" / f"{year}.zip", read_year(network, year)) for year in YEARS)
    november = archives.issued_on(read_year(network, YEARS[-1]), date(YEARS[-1], 11, 30))
    return [*zips, write_zip(work / "november" / reissue.name, november)], reissue


def _reissued(home: Path, reissue: Path) -> Timing:
    (home / "inbox" / reissue.name).unlink()
    (home / "inbox" / reissue.name).hardlink_to(reissue)
    return refresh(home)


def side_by_side(network: Path, work: Path) -> None:
    zips, reissue = _zips(network, work)
    baseline = timed(sys.executable, BASELINE, "pandas", *zips)
    kinds = {"polars": "the fastest peer: a Polars script", "unzip": "unzipping alone, with Python's zlib"}
    others = {label: timed(sys.executable, BASELINE, kind, *zips) for kind, label in kinds.items()}
    home = _empty_home(work / "home", zips)
    cases = {"`refresh --until daily` from empty": (refresh(home, "--until", "daily"), 0.6, 0.4)}
    cases["a full refresh from empty"] = (refresh(_empty_home(home, zips)), 3, 2)
    cases["a night with nothing new"] = (refresh(home), 0.03, 0.02)
    first = report(home)
    name, data = next(read_year(network, YEARS[-1]))
    (work / name).write_bytes(data)
    cases["one station's new month"] = (refresh(home, work / name), 0.15, 0.08)
    again = report(home)
    cases["the last year's zip reissued with one more month"] = (_reissued(home, reissue), 0.6, 0.35)
    cases["the whole network's report, in CPU time"] = (replace(first, seconds=first.cpu_seconds), 2, 1)
    cases["the report again after one station changed"] = (again, 0.1, 0.05)
    heading, query_s, scan_s = slowest_query(home)

    print("| case | seconds | share of the baseline | required | aim |\n|---|---|---|---|---|")
    print(f"| the baseline: a pandas loop | {baseline.seconds:.1f} | 1 | | |")
    for label, timing in others.items():
        print(f"| {label} | {timing.seconds:.1f} | {timing.seconds / baseline.seconds:.2f} | | |")
    for case, (timing, required, aim) in cases.items():
        share = timing.seconds / baseline.seconds
        print(f"| {case} | {timing.seconds:.1f} | {share:.3g} | {required} | {aim} |")
    print(f"| peak memory | | {max(timing.peak_gb for timing, *_ in cases.values()):.2f} GB | 3 GB | 2 GB |")
    print(
        f"| the slowest query ({heading}), over a scan of `hourly` ({scan_s:.1f} s) | {query_s:.2f} ", end=""
    )
    print(f"| {query_s / scan_s:.2g} | 0.2 | 0.05 |")


def closed_years(network: Path, work: Path) -> None:
    """The reissue's time and the errors after it, in a home that closes no year and in one that does."""
    zips, reissue = _zips(network, work)
    whole, usual = (Home(_empty_home(work / name, zips)) for name in ("whole", "home"))
    whole.settings_file.write_text("[best]\nclose_above_days = 1_000_000_000\n")
    for home in (whole, usual):
        built, reissued = refresh(home.root), _reissued(home.root, reissue)
        print(f"{home.root.name}: {built.seconds:.0f} s from empty, {reissued.seconds:.0f} s for the reissue")
    print(f"\n| {' | '.join(closing.COLUMNS)} |\n{'|---' * len(closing.COLUMNS)}|")
    for row in closing.compared(whole, usual):
        print(f"| {' | '.join(row)} |")


def at_scale(network: Path, work: Path) -> None:
    """Earlier years are the real ones shifted by multiples of four."""
    zips = []
    for year in ARCHIVE_YEARS:
        real = year if year in YEARS else YEARS[year % 4]
        zips.append(
            write_zip(
                work / "zips" / f"{year}.zip", archives.shifted(read_year(network, real), real, year), 1
            )
        )
    print("| hours | seconds | µs an hour | peak memory | published file | whole home, less the inbox |")
    print("|---|---|---|---|---|---|")
    for part in (zips[-round(len(zips) / 10) :], zips):
        home = Home(_empty_home(work / "home", part))
        timing = refresh(home.root)
        with open_published(home) as db:
            hours = db.value("select count(*) from internal.raw_hours")
        published = home.published.stat().st_size
        whole = published + _size(home.state)
        sizes = (f"{gb:.1f} GB" for gb in (timing.peak_gb, published / 1e9, whole / 1e9))
        cells = (f"{hours:,}", f"{timing.seconds:.0f}", f"{1e6 * timing.seconds / hours:.1f}", *sizes)
        print(f"| {' | '.join(cells)} |", flush=True)


def reissues(network: Path, work: Path) -> None:
    """Every fifth station's last year, in a zip that is overwritten with one more day each time."""
    home, members = Home(_empty_home(work / "home", [])), [*read_year(network, YEARS[-1])][::5]
    print("| issue | stored readings | published file |\n|---|---|---|")
    for number in range(1, 11):
        (path := home.inbox / f"{YEARS[-1]}.zip").unlink(missing_ok=True)
        write_zip(path, archives.issued_on(members, date(YEARS[-1], 12, number)), 1)
        refresh(home.root)
        sizes = (f"{size / 1e6:.0f} MB" for size in (_size(home.readings), home.published.stat().st_size))
        print(f"| {number} | {' | '.join(sizes)} |", flush=True)


def minutes(sonda: Path, work: Path) -> None:
    years = range(2008, 2018)
    zips = [write_zip(work / "minutes" / f"{y}.zip", archives.shifted_minutes(sonda, y), 1) for y in years]
    print("| station-years of minutes | seconds | peak memory |\n|---|---|---|")
    for part in (zips[:1], zips):
        timing = refresh(_empty_home(work / "home", part), "--until", "daily")
        print(f"| {len(part)} | {timing.seconds:.0f} | {timing.peak_gb:.1f} GB |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("work", type=Path, help="a folder for the zips and a scratch home")
    parser.add_argument(
        "--network", type=Path, help="INMET's 2020 to 2024, as folders or zips; else simulated"
    )
    parser.add_argument("--scale", action="store_true", help="the whole archive's size against a tenth of it")
    parser.add_argument("--reissues", action="store_true", help="a home's size over ten issues of one zip")
    parser.add_argument("--closing", action="store_true", help="what closed years save, and what they cost")
    parser.add_argument("--minutes", type=Path, metavar="DIR", help="a year of SONDA's monthly files, zipped")
    arguments = parser.parse_args()
    if arguments.minutes:
        return minutes(arguments.minutes, arguments.work.resolve())
    work = arguments.work.resolve() / ("real" if arguments.network else "simulated")
    network = arguments.network or archives.simulated(work / "zips")
    print(f"{'Real' if arguments.network else 'SIMULATED'} files; {hardware()}\n", flush=True)
    if arguments.scale:
        return at_scale(network, work)
    if arguments.reissues:
        return reissues(network, work)
    if arguments.closing:
        return closed_years(network, work)
    return side_by_side(network, work)


if __name__ == "__main__":
    main()
