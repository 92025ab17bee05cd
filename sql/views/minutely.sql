-- One row per station and minute. A rejected value is NULL, and a negative irradiance is 0.
create view minutely as
select
    station_id, end_utc, date, zenith_deg, extraterrestrial_w_m2,
    if(global_w_m2 < 0, 0, global_w_m2) as global_w_m2,
    if(diffuse_w_m2 < 0, 0, diffuse_w_m2) as diffuse_w_m2,
    if(direct_normal_w_m2 < 0, 0, direct_normal_w_m2) as direct_normal_w_m2,
    temperature_c, humidity_pct, pressure_hpa, rain_mm, wind_speed_m_s
from internal.checked_minutes;
