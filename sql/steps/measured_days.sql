-- The sound days of each of `parts`, a station and a local year.
select part, date, global_mj_m2, diffuse_mj_m2, direct_normal_mj_m2
from internal.sound_measurements
join parts using (station_id, year)
where station_id between $first and $last and list_position($stations, station_id) > 0
    and date between $since and $until;
