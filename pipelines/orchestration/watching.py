"""The sensors that watch the inbox, and that call the webhook."""

import json
import time
from datetime import UTC, datetime, timedelta

import dagster as dg

from pipelines.engine.run import fingerprint
from pipelines.home import Home
from pipelines.orchestration import webhook
from pipelines.orchestration.instance import OPEN
from pipelines.orchestration.refresh import TRIGGER
from pipelines.orchestration.runs import cause
from pipelines.warehouse.publishing import stamp
from pipelines.warehouse.scanning import files_under, signature

#: A file that never stops growing, such as a logger's, holds the others back no longer than this.
LONGEST_WAIT_S = 600
#: A start counts as a change, so that a refresh follows an upgrade and finishes a run that was cut short.
_STARTED = time.time()


def inbox_sensor(job: "dg.UnresolvedAssetJobDefinition", interval_s: int) -> dg.SensorDefinition:
    @dg.sensor(job=job, minimum_interval_seconds=interval_s, default_status=dg.DefaultSensorStatus.RUNNING)
    def inbox(context: dg.SensorEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        """Starts a refresh when the inbox, a sidecar, the settings or the corrections have changed."""
        home = Home.locate()
        files = sorted(files_under(home.inbox, home))
        if not (files or home.published.exists()):
            return dg.SkipReason("The inbox is empty.")
        signatures = [(str(path.relative_to(home.root)), signature(path)) for path in files]
        now = fingerprint(signatures, stamp(home.settings_file), stamp(home.corrections_file), _STARTED)
        refreshed, seen, waiting_since = json.loads(context.cursor or "[null, null, null]")
        if now == refreshed:
            context.update_cursor(json.dumps([now, now, None]))
            return dg.SkipReason("Nothing has changed.")
        waiting_since = waiting_since or time.time()
        context.update_cursor(json.dumps([refreshed, now, waiting_since]))
        if now != seen and time.time() - waiting_since < LONGEST_WAIT_S:
            return dg.SkipReason("Something has changed; waiting for the changes to stop.")
        if context.instance.get_runs_count(dg.RunsFilter(statuses=[dg.DagsterRunStatus.QUEUED, *OPEN])):
            return dg.SkipReason("Something has changed; waiting for the run in progress.")
        context.update_cursor(json.dumps([now, now, None]))
        return dg.RunRequest()

    return inbox


def webhook_sensor(interval_s: int) -> dg.SensorDefinition:
    @dg.sensor(
        name="webhook", minimum_interval_seconds=interval_s, default_status=dg.DefaultSensorStatus.RUNNING
    )
    def report(context: dg.SensorEvaluationContext) -> dg.SkipReason:
        """Reports failed runs and newly faulty stations. A message that is not taken is sent again."""
        home = Home.locate()
        if not webhook.nightly_settings(home).webhook_url:
            return dg.SkipReason("There is no webhook_url under [nightly] in irradia.toml.")
        lately = datetime.now(UTC) - timedelta(days=1)
        failures = dg.RunsFilter(statuses=[dg.DagsterRunStatus.FAILURE], updated_after=lately)
        failed = context.instance.get_runs(failures, ascending=True)
        # The command line reports its own failures.
        news = [run for run in failed if not run.tags.keys() & {webhook.REPORTED, *TRIGGER}]
        for run in news:
            why = f"Run {run.run_id[:8]} of {run.job_name}: {cause(context.instance, run)}"
            webhook.report_failure(home, "refresh", why)
            context.instance.add_run_tags(run.run_id, {webhook.REPORTED: "yes"})
        stations = 0
        if context.cursor != (published := stamp(home.published)):
            stations = webhook.report_faulty_stations(home)
            context.update_cursor(published)
        return dg.SkipReason(f"Reported {len(news)} failed runs and {stations} newly faulty stations.")

    return report
