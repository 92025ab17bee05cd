-- One row per station and day whose global irradiation is a sound measurement.
create view internal.sound_measurements as
select station_id, year, date, global_mj_m2, diffuse_mj_m2, direct_normal_mj_m2
from internal.days
anti join internal.suspect_days using (station_id, date)
where global_mj_m2 is not null;
