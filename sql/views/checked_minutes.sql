-- One row per station and minute, with rejected values taken out.
create view internal.checked_minutes as
with rejected as (
    select station_id, end_utc, list(variable) as variables
    from internal.flags
    where level = 'minute'
    group by station_id, end_utc
)

select
    station_id, year, end_utc, date, zenith_deg, extraterrestrial_w_m2,
    if(list_contains(variables, 'global_w_m2'), null, global_w_m2) as global_w_m2,
    if(list_contains(variables, 'diffuse_w_m2'), null, diffuse_w_m2) as diffuse_w_m2,
    if(list_contains(variables, 'direct_normal_w_m2'), null, direct_normal_w_m2) as direct_normal_w_m2,
    if(list_contains(variables, 'temperature_c'), null, temperature_c) as temperature_c,
    if(list_contains(variables, 'humidity_pct'), null, humidity_pct) as humidity_pct,
    if(list_contains(variables, 'pressure_hpa'), null, pressure_hpa) as pressure_hpa,
    if(list_contains(variables, 'rain_mm'), null, rain_mm) as rain_mm,
    if(list_contains(variables, 'wind_speed_m_s'), null, wind_speed_m_s) as wind_speed_m_s,
    -- A stopped tracker has to be seen even in minutes that another rule rejects.
    raw_minutes.diffuse_w_m2 as raw_diffuse_w_m2,
    raw_minutes.direct_normal_w_m2 as raw_direct_normal_w_m2
from internal.raw_minutes
left join rejected using (station_id, end_utc);
