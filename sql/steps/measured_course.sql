-- The measured daylight hours of each of `parts`, a station and a local year.
select part, end_utc, global_mj_m2::float as global_mj_m2
from internal.measured_hours
join parts using (station_id, year)
where station_id between $first and $last and list_position($stations, station_id) > 0
    and year between year($since) and year($until) and global_mj_m2 > 0;
