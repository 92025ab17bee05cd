-- Gives each station the span of its loaded files.
update internal.stations
set first_date = spans.first_date, last_date = spans.last_date
from (
    select station_id, min(first_date) as first_date, max(last_date) as last_date
    from internal.files
    where status = 'loaded'
    group by station_id
) as spans
where stations.station_id = spans.station_id;
