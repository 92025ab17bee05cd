"""The `files` stage. It runs on every refresh, so it imports the readers only when it needs them."""

import json

from pipelines.engine.run import Run, fingerprint
from pipelines.engine.stage import Outcome
from pipelines.warehouse import ledger
from pipelines.warehouse.forgetting import forget_lost
from pipelines.warehouse.scanning import scan, still_growing


def update_files(run: Run) -> Outcome:
    if run.request.forget_lost:
        from pipelines.warehouse.store import Store

        Store(run.home).delete_damaged(ledger.entries(run.db))
    found = scan(run.home, run.db, run.request, run.settings.limits)
    parsed, waiting = 0, still_growing(found.to_read)
    if ready := [file for file in found.to_read if file not in waiting]:
        from pipelines.warehouse.ingest import ingest

        parsed, moving = ingest(run, ready)
        waiting += moving
    ledger.share_readings(run.home, run.db)
    if found.vanished:
        with run.db.transaction():
            gone = "container in (select unnest(?))"
            run.db.execute(
                f"delete from internal.ledger where outcome <> 'read' and {gone}", [found.vanished]
            )
            run.db.execute(f"delete from internal.scans where {gone}", [found.vanished])
    notes = [f"{file.name}: still being written, so left for the next refresh" for file in waiting]
    if run.request.forget_lost:
        notes += [f"{path}: forgotten, since its rows were lost" for path in forget_lost(run.home, run.db)]
    run.db.set_note("deleted_files", json.dumps(found.deleted))
    summary = f"{parsed:,} read" if parsed else ""
    version = fingerprint(ledger.version(run.db), found.deleted)
    return Outcome(summary, {"files_read": parsed}, notes=notes, version=version)
