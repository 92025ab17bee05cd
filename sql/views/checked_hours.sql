-- One row per station and hour, with rejected values taken out.
create view internal.checked_hours as
with rejected as (
    select station_id, end_utc, list(variable) as variables
    from internal.flags
    where level = 'hour'
    group by station_id, end_utc
)

select
    station_id, year, end_utc, date, extraterrestrial_mj_m2, is_noon,
    if(list_contains(variables, 'global_mj_m2'), null, global_mj_m2) as global_mj_m2,
    if(list_contains(variables, 'diffuse_mj_m2'), null, diffuse_mj_m2) as diffuse_mj_m2,
    if(list_contains(variables, 'direct_normal_mj_m2'), null, direct_normal_mj_m2) as direct_normal_mj_m2,
    if(list_contains(variables, 'sunshine_h'), null, sunshine_h) as sunshine_h,
    if(list_contains(variables, 'cloud_tenths'), null, cloud_tenths) as cloud_tenths,
    if(list_contains(variables, 'tmax_c'), null, tmax_c) as tmax_c,
    if(list_contains(variables, 'tmin_c'), null, tmin_c) as tmin_c,
    if(list_contains(variables, 'dew_point_c'), null, dew_point_c) as dew_point_c,
    if(list_contains(variables, 'humidity_max_pct'), null, humidity_max_pct) as humidity_max_pct,
    if(list_contains(variables, 'humidity_min_pct'), null, humidity_min_pct) as humidity_min_pct,
    if(list_contains(variables, 'temperature_c'), null, temperature_c) as temperature_c,
    if(list_contains(variables, 'humidity_pct'), null, humidity_pct) as humidity_pct,
    if(list_contains(variables, 'pressure_hpa'), null, pressure_hpa) as pressure_hpa,
    if(list_contains(variables, 'rain_mm'), null, rain_mm) as rain_mm,
    if(list_contains(variables, 'wind_speed_m_s'), null, wind_speed_m_s) as wind_speed_m_s,
    if(list_contains(variables, 'dew_point_max_c'), null, dew_point_max_c) as dew_point_max_c,
    if(list_contains(variables, 'dew_point_min_c'), null, dew_point_min_c) as dew_point_min_c,
    if(list_contains(variables, 'wind_gust_m_s'), null, wind_gust_m_s) as wind_gust_m_s,
    if(list_contains(variables, 'wind_direction_deg'), null, wind_direction_deg) as wind_direction_deg,
    global_share, diffuse_share, direct_normal_share, tracker_minutes,
    raw_hours.global_mj_m2 as raw_global_mj_m2
from internal.raw_hours
left join rejected using (station_id, end_utc);
