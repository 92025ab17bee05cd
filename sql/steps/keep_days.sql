-- Stores the days that the rules have seen, without the values that they flagged.
-- A station's own hours come before a daily file, except where they are three readings a day.
insert into internal.days by name
with rejected as (
    select
        station_id, origin, date,
        list(variable) as variables,
        arg_min(rule, list_position($rule_order, rule)) filter (variable = 'global_mj_m2') as global_rule
    from day_flags
    group by station_id, origin, date
),

checked as (
    select
        station_id, date, extraterrestrial_mj_m2, day_length_h,
        (origin = 'hours') = (network = 'inmet_conventional') as is_fallback,
        coalesce(global_rule, if(rejected_hours > 0, 'hours_rejected', null)) as reason,
        global_mj_m2_share as measured_share,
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
        if(list_contains(variables, 'wind_speed_m_s'), null, wind_speed_m_s) as wind_speed_m_s
    from candidates
    join internal.stations using (station_id)
    left join rejected using (station_id, origin, date)
),

chosen as (
    select
        station_id, date, extraterrestrial_mj_m2, day_length_h,
        coalesce(best.reason, spare.reason, 'no_data') as reason,
        case
            when best.global_mj_m2 is not null then best.measured_share
            when spare.global_mj_m2 is not null then spare.measured_share
            else coalesce(best.measured_share, spare.measured_share)
        end as measured_share,
        coalesce(best.global_mj_m2, spare.global_mj_m2) as global_mj_m2,
        coalesce(best.diffuse_mj_m2, spare.diffuse_mj_m2) as diffuse_mj_m2,
        coalesce(best.direct_normal_mj_m2, spare.direct_normal_mj_m2) as direct_normal_mj_m2,
        coalesce(best.sunshine_h, spare.sunshine_h) as sunshine_h,
        coalesce(best.cloud_tenths, spare.cloud_tenths) as cloud_tenths,
        coalesce(best.tmax_c, spare.tmax_c) as tmax_c,
        coalesce(best.tmin_c, spare.tmin_c) as tmin_c,
        coalesce(best.dew_point_c, spare.dew_point_c) as dew_point_c,
        coalesce(best.humidity_max_pct, spare.humidity_max_pct) as humidity_max_pct,
        coalesce(best.humidity_min_pct, spare.humidity_min_pct) as humidity_min_pct,
        coalesce(best.temperature_c, spare.temperature_c) as temperature_c,
        coalesce(best.humidity_pct, spare.humidity_pct) as humidity_pct,
        coalesce(best.pressure_hpa, spare.pressure_hpa) as pressure_hpa,
        coalesce(best.rain_mm, spare.rain_mm) as rain_mm,
        coalesce(best.wind_speed_m_s, spare.wind_speed_m_s) as wind_speed_m_s
    from (from checked where not is_fallback) as best
    full join (from checked where is_fallback) as spare
        using (station_id, date, extraterrestrial_mj_m2, day_length_h)
)

select
    * exclude (reason),
    round(global_mj_m2 / nullif(extraterrestrial_mj_m2, 0), 4) as clearness_index,
    if(global_mj_m2 is null, reason, null) as missing_reason
from chosen
order by station_id, date;
