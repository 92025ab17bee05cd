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
    case when list_contains(variables, 'global_mj_m2') then null else global_mj_m2 end as global_mj_m2,
    case when list_contains(variables, 'diffuse_mj_m2') then null else diffuse_mj_m2 end as diffuse_mj_m2,
    case when list_contains(variables, 'direct_normal_mj_m2') then null else direct_normal_mj_m2 end as direct_normal_mj_m2,
    case when list_contains(variables, 'sunshine_h') then null else sunshine_h end as sunshine_h,
    case when list_contains(variables, 'cloud_tenths') then null else cloud_tenths end as cloud_tenths,
    case when list_contains(variables, 'tmax_c') then null else tmax_c end as tmax_c,
    case when list_contains(variables, 'tmin_c') then null else tmin_c end as tmin_c,
    case when list_contains(variables, 'dew_point_c') then null else dew_point_c end as dew_point_c,
    case when list_contains(variables, 'humidity_max_pct') then null else humidity_max_pct end as humidity_max_pct,
    case when list_contains(variables, 'humidity_min_pct') then null else humidity_min_pct end as humidity_min_pct,
    case when list_contains(variables, 'temperature_c') then null else temperature_c end as temperature_c,
    case when list_contains(variables, 'humidity_pct') then null else humidity_pct end as humidity_pct,
    case when list_contains(variables, 'pressure_hpa') then null else pressure_hpa end as pressure_hpa,
    case when list_contains(variables, 'rain_mm') then null else rain_mm end as rain_mm,
    case when list_contains(variables, 'wind_speed_m_s') then null else wind_speed_m_s end as wind_speed_m_s,
    case when list_contains(variables, 'dew_point_max_c') then null else dew_point_max_c end as dew_point_max_c,
    case when list_contains(variables, 'dew_point_min_c') then null else dew_point_min_c end as dew_point_min_c,
    case when list_contains(variables, 'wind_gust_m_s') then null else wind_gust_m_s end as wind_gust_m_s,
    case when list_contains(variables, 'wind_direction_deg') then null else wind_direction_deg end as wind_direction_deg,
    global_share, diffuse_share, direct_normal_share, tracker_minutes,
    raw_hours.global_mj_m2 as raw_global_mj_m2
from internal.raw_hours
left join rejected using (station_id, end_utc);
