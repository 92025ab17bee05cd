"""Great Expectations' Data Docs: a page per level, from the last time that level was validated."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from pipelines.quality.validation import Tally, Validator, great_expectations


def write_data_docs(validator: Validator, folder: Path) -> None:
    """Replace this level's page in the site at `folder`, with counts of rows over all the chunks seen."""
    gx = great_expectations()
    from great_expectations.data_context.types import resource_identifiers as names

    site = {
        "class_name": "SiteBuilder",
        "show_how_to_buttons": False,
        "store_backend": {"class_name": "TupleFilesystemStoreBackend", "base_directory": str(folder)},
        "site_index_builder": {"class_name": "DefaultSiteIndexBuilder"},
    }
    context = gx.get_context(mode="ephemeral")
    context.update_data_docs_site("local_site", site)
    results = [_result(validator, tally) for tally in validator.tallies if tally.judged]
    passed = sum(result.success for result in results)
    run = gx.RunIdentifier("refresh", datetime.now(UTC))
    key = names.ValidationResultIdentifier(names.ExpectationSuiteIdentifier(validator.level), run, "rows")
    outcome = gx.core.ExpectationSuiteValidationResult(
        success=passed == len(results),
        results=results,
        suite_name=validator.level,
        statistics={
            "evaluated_expectations": len(results),
            "successful_expectations": passed,
            "unsuccessful_expectations": len(results) - passed,
            "success_percent": 100 * passed / max(len(results), 1),
        },
        meta={
            "expectation_suite_name": validator.level,
            "run_id": run,
            "great_expectations_version": gx.__version__,
        },
    )
    context.validation_results_store.set(key, outcome)
    context.build_data_docs()


def _result(validator: Validator, tally: Tally) -> Any:
    return great_expectations().core.ExpectationValidationResult(
        success=not tally.failed,
        expectation_config=validator.expectation(tally).configuration,
        result={
            "element_count": tally.judged,
            "unexpected_count": tally.failed,
            "unexpected_percent": 100 * tally.failed / tally.judged,
            "partial_unexpected_list": tally.refused,
        },
    )
