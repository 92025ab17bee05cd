-- One station-year of raw minutes, for the minute rules.
select *, extraterrestrial_w_m2 / normal_w_m2 as sun_height
from internal.raw_minutes
where station_id = $station_id and year = $year;
