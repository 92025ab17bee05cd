-- One row per stored study and station whose data it read. A study's rows stay as they were when it ran.
create view studies as
with current_data as (
    select part ->> '$' as station_id, fingerprint from internal.stage_parts where stage = 'monthly'
)

select
    study, title, run_utc, station_id, first_date, last_date, data_fingerprint,
    data_fingerprint is distinct from fingerprint as has_data_changed,
    definition
from internal.studies
left join current_data using (station_id);
