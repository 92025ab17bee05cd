-- Stores the months that the rules have seen, without the values that they flagged.
-- A mean of days comes before a monthly file. H0 and N are those of the days that entered the month.
insert into internal.months by name
with rejected as (
    select station_id, origin, month, list(variable) as variables
    from month_flags
    group by station_id, origin, month
),

checked as (
    select
        station_id, month, origin, days_valid, diffuse_fraction,
        extraterrestrial_mj_m2, day_length_h, whole_extraterrestrial_mj_m2, whole_day_length_h,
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
    left join rejected using (station_id, origin, month)
),

chosen as (
    select
        station_id,
        month,
        case
            when d.origin is null then 'file'
            when d.global_mj_m2 is null and f.global_mj_m2 is not null then 'file'
            when d.sunshine_h is null and f.sunshine_h is not null then 'file'
            else 'days'
        end as origin,
        coalesce(d.days_valid, 0) as days_valid,
        if(d.global_mj_m2 is null, whole_extraterrestrial_mj_m2, d.extraterrestrial_mj_m2)
            as extraterrestrial_mj_m2,
        if(d.sunshine_h is null, whole_day_length_h, d.day_length_h) as day_length_h,
        case
            when d.diffuse_mj_m2 + d.global_mj_m2 is not null then d.diffuse_fraction
            when f.diffuse_mj_m2 + f.global_mj_m2 is not null then f.diffuse_fraction
        end as diffuse_fraction,
        coalesce(d.global_mj_m2, f.global_mj_m2) as global_mj_m2,
        coalesce(d.diffuse_mj_m2, f.diffuse_mj_m2) as diffuse_mj_m2,
        coalesce(d.direct_normal_mj_m2, f.direct_normal_mj_m2) as direct_normal_mj_m2,
        coalesce(d.sunshine_h, f.sunshine_h) as sunshine_h,
        coalesce(d.cloud_tenths, f.cloud_tenths) as cloud_tenths,
        coalesce(d.tmax_c, f.tmax_c) as tmax_c,
        coalesce(d.tmin_c, f.tmin_c) as tmin_c,
        coalesce(d.dew_point_c, f.dew_point_c) as dew_point_c,
        coalesce(d.humidity_max_pct, f.humidity_max_pct) as humidity_max_pct,
        coalesce(d.humidity_min_pct, f.humidity_min_pct) as humidity_min_pct,
        coalesce(d.temperature_c, f.temperature_c) as temperature_c,
        coalesce(d.humidity_pct, f.humidity_pct) as humidity_pct,
        coalesce(d.pressure_hpa, f.pressure_hpa) as pressure_hpa,
        coalesce(d.rain_mm, f.rain_mm) as rain_mm,
        coalesce(d.wind_speed_m_s, f.wind_speed_m_s) as wind_speed_m_s
    from (from checked where origin = 'days') as d
    full join (from checked where origin = 'file') as f
        using (station_id, month, whole_extraterrestrial_mj_m2, whole_day_length_h)
)

select
    * replace (
        round(extraterrestrial_mj_m2, 4) as extraterrestrial_mj_m2,
        round(day_length_h, 4) as day_length_h,
        round(diffuse_fraction, 4) as diffuse_fraction
    ),
    round(global_mj_m2 / nullif(extraterrestrial_mj_m2, 0), 4) as clearness_index,
    round(sunshine_h / nullif(day_length_h, 0), 4) as relative_sunshine
from chosen
order by station_id, month;
