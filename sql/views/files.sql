-- One row per file or zip member that was seen, and per earlier version of it whose rows are still kept.
create view files as
select
    path, layout, status, row_count, message, station_id, first_date, last_date, filled_share, revision,
    content_hash
from internal.files;
