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
    case when list_contains(variables, 'global_w_m2') then null else global_w_m2 end as global_w_m2,
    case when list_contains(variables, 'diffuse_w_m2') then null else diffuse_w_m2 end as diffuse_w_m2,
    case when list_contains(variables, 'direct_normal_w_m2') then null else direct_normal_w_m2 end as direct_normal_w_m2,
    case when list_contains(variables, 'temperature_c') then null else temperature_c end as temperature_c,
    case when list_contains(variables, 'humidity_pct') then null else humidity_pct end as humidity_pct,
    case when list_contains(variables, 'pressure_hpa') then null else pressure_hpa end as pressure_hpa,
    case when list_contains(variables, 'rain_mm') then null else rain_mm end as rain_mm,
    case when list_contains(variables, 'wind_speed_m_s') then null else wind_speed_m_s end as wind_speed_m_s,
    -- A stopped tracker has to be seen even in minutes that another rule rejects.
    raw_minutes.diffuse_w_m2 as raw_diffuse_w_m2,
    raw_minutes.direct_normal_w_m2 as raw_direct_normal_w_m2
from internal.raw_minutes
left join rejected using (station_id, end_utc);
