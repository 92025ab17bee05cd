-- The sound days of each of `parts`, a station and a year.
select part, date, clearness::float as clearness
from internal.sound_days
join parts on parts.station_id = sound_days.station_id and parts.year = year(date)
where sound_days.station_id between $first and $last and clearness is not null;
