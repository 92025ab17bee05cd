"""The night's download as an asset, and the asset that fails a night if none arrived."""

from collections import Counter
from dataclasses import asdict

import dagster as dg

from pipelines.engine.stage import Check
from pipelines.errors import IrradiaError, Undelivered
from pipelines.home import Home
from pipelines.orchestration import metadata
from pipelines.orchestration.runs import plain_failure
from pipelines.orchestration.webhook import REPORTED, report_failure
from pipelines.places.asking import satellite_positions
from pipelines.settings import load_settings
from pipelines.sources.download.run import Result, download, failures

_ALL_FAILED = "irradia/every_download_failed"


@dg.asset(
    group_name="ingest",
    kinds={"python"},
    check_specs=[
        dg.AssetCheckSpec(
            "arrived", asset="downloads", description="Lists the files that failed to download."
        )
    ],
    required_resource_keys={"warehouse"},
)
def downloads(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
    """What [download] in irradia.toml asks of INMET, SONDA and POWER. If it fails, the refresh goes on."""
    home = Home.locate()
    with plain_failure():
        settings = load_settings(home)
    results = []
    try:
        positions = satellite_positions(home, settings.download)
        if settings.download.asks_for_data:
            for result in download(home, settings, positions=positions):
                context.log.log("WARNING" if result.status == "failed" else "INFO", str(result))
                results.append(result)
    except IrradiaError as error:
        results.append(Result("download", "failed", str(error)))
    if failed := [result for result in results if result.status == "failed"]:
        try:
            report_failure(home, "download", failures(failed))
        except Undelivered as error:
            context.log.warning(str(error))
    if is_total := bool(failed) and len(failed) == len(results):
        context.instance.add_run_tags(context.run.run_id, {_ALL_FAILED: "yes"})
    counts = Counter(result.status for result in results)
    summary = ", ".join(f"{n} {status}" for status, n in counts.items()) or "The settings ask for nothing."
    shown: dict[str, dg.MetadataValue] = {"summary": dg.MetadataValue.text(summary)}
    if results:
        shown["files"] = metadata.table([asdict(result) for result in results])
    check = Check("arrived", not failed, summary, [asdict(result) for result in failed], is_urgent=is_total)
    return dg.MaterializeResult(metadata=shown, check_results=[metadata.of_check(check)])


@dg.asset(group_name="publish", deps=["downloads", "published"], kinds={"python"})
def night(context: dg.AssetExecutionContext) -> None:
    """Fails a night on which every download failed, once the files at hand are published."""
    run = context.instance.get_run_by_id(context.run.run_id)
    if run and _ALL_FAILED in run.tags:
        context.instance.add_run_tags(run.run_id, {REPORTED: "yes"})
        raise dg.Failure(
            "Every download failed, so the warehouse has only the files that it already had. "
            "The check 'arrived' of 'downloads' says why."
        )
