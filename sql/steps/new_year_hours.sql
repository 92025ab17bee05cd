-- Fingerprints the `merged` hours, which are those near New Year.
insert into internal.new_year_hours
select
    station_id, year,
    sum(hash(hours)) filter (month(end_utc) = 1),
    sum(hash(hours)) filter (month(end_utc) = 12)
-- In the tables' own columns, whichever the files had.
from (
    (from internal.raw_hours limit 0)
    union all by name (from internal.hours_from_minutes limit 0)
    union all by name from merged
) as hours
group by station_id, year;
