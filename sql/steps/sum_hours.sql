-- Checked hours into the local days of some station-years.
-- Each sum is rounded to its terms' own digits, so that it does not depend on the order in which threads add.
insert into internal.days_from_hours by name
with wanted as (
    select station_id, parts.year as local_year, network = 'inmet_conventional' as is_conventional
    from parts
    join internal.stations using (station_id)
),

hours as (
    select
        local_year,
        checked_hours.* replace (
            -- Three readings a day miss the extremes, and their mean is not the day's.
            if(is_conventional, null, temperature_c) as temperature_c,
            if(is_conventional, null, coalesce(tmax_c, temperature_c)) as tmax_c,
            if(is_conventional, null, coalesce(tmin_c, temperature_c)) as tmin_c,
            if(is_conventional, null, coalesce(humidity_max_pct, humidity_pct)) as humidity_max_pct,
            if(is_conventional, null, coalesce(humidity_min_pct, humidity_pct)) as humidity_min_pct
        ),
        round(1000 * (raw_global_mj_m2 - extraterrestrial_mj_m2), 1) as excess_kj_m2,
        -- Each of three readings a day stands for eight hours.
        if(is_conventional, 8, 1) as hours_each
    from internal.checked_hours
    join wanted on checked_hours.station_id = wanted.station_id and year(date) = local_year
    where checked_hours.station_id between $first and $last
)

select
    station_id,
    local_year as year,
    date,
    round(sum(round(if(global_mj_m2 < 0, 0, global_mj_m2) * coalesce(global_share, 1), 6)), 6) as global_mj_m2,
    round(sum(if(global_mj_m2 is null, 0, round(extraterrestrial_mj_m2 * coalesce(global_share, 1), 6))), 6)
        as global_mj_m2_covered,
    round(sum(round(if(diffuse_mj_m2 < 0, 0, diffuse_mj_m2) * coalesce(diffuse_share, 1), 6)), 6) as diffuse_mj_m2,
    round(sum(if(diffuse_mj_m2 is null, 0, round(extraterrestrial_mj_m2 * coalesce(diffuse_share, 1), 6))), 6)
        as diffuse_mj_m2_covered,
    round(sum(round(if(direct_normal_mj_m2 < 0, 0, direct_normal_mj_m2) * coalesce(direct_normal_share, 1), 6)), 6) as direct_normal_mj_m2,
    round(sum(if(direct_normal_mj_m2 is null, 0, round(extraterrestrial_mj_m2 * coalesce(direct_normal_share, 1), 6))), 6)
        as direct_normal_mj_m2_covered,
    round(sum(sunshine_h), 6) as sunshine_h,
    round(sum(if(sunshine_h is null, 0, round(extraterrestrial_mj_m2, 6))), 6)
        as sunshine_h_covered,
    -- The two readings by daylight.
    if(
        count(cloud_tenths) filter (hour(end_utc) in (12, 18)) = 2,
        avg(cloud_tenths) filter (hour(end_utc) in (12, 18)),
        null
    ) as cloud_tenths,
    max(tmax_c) as tmax_c,
    min(tmin_c) as tmin_c,
    max(humidity_max_pct) as humidity_max_pct,
    min(humidity_min_pct) as humidity_min_pct,
    round(sum(rain_mm), 6) as rain_mm,
    round(round(sum(temperature_c), 6) / count(temperature_c), 2) as temperature_c,
    round(round(sum(dew_point_c), 6) / count(dew_point_c), 2) as dew_point_c,
    round(round(sum(humidity_pct), 6) / count(humidity_pct), 2) as humidity_pct,
    round(round(sum(pressure_hpa), 6) / count(pressure_hpa), 2) as pressure_hpa,
    round(round(sum(wind_speed_m_s), 6) / count(wind_speed_m_s), 2) as wind_speed_m_s,
    count(tmax_c) * hours_each as tmax_c_hours,
    count(tmin_c) * hours_each as tmin_c_hours,
    count(dew_point_c) * hours_each as dew_point_c_hours,
    count(humidity_max_pct) * hours_each as humidity_max_pct_hours,
    count(humidity_min_pct) * hours_each as humidity_min_pct_hours,
    count(temperature_c) * hours_each as temperature_c_hours,
    count(humidity_pct) * hours_each as humidity_pct_hours,
    count(pressure_hpa) * hours_each as pressure_hpa_hours,
    count(rain_mm) * hours_each as rain_mm_hours,
    count(wind_speed_m_s) * hours_each as wind_speed_m_s_hours,
    count(if(is_noon, global_mj_m2, null)) as noon_hours,
    count(raw_global_mj_m2) - count(global_mj_m2) as rejected_hours,
    count_if(excess_kj_m2 > $excess_kj_m2) as excess_hours,
    count_if(excess_kj_m2 > $gross_excess_kj_m2) as gross_hours,
    sum(tracker_minutes) as tracker_minutes
from hours
group by station_id, local_year, date, hours_each
order by station_id, date;
