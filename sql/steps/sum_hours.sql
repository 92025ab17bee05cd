-- Checked hours into the local days of some station-years.
-- Each sum is rounded to its terms' own digits, so that it does not depend on the order in which threads add.
insert into internal.days_from_hours by name
with hours as (
    select
        *,
        -- Half a digit less, so that exactly the limit is not above it.
        1000 * (raw_global_mj_m2 - extraterrestrial_mj_m2) - 0.05 as excess_kj_m2,
        -- The two readings by daylight.
        if(cloud_tenths is null, null, if(hour(end_utc) in (12, 18), cloud_tenths, null)) as daylight_cloud
    from internal.checked_hours
    where station_id between $first and $last
        and list_position($stations, station_id) > 0
        and date between $since and $until
),

-- An hour summed from minutes counts for the share of it that was measured.
sums as (
    select
        station_id,
        date,
        sum(case when global_mj_m2 < 0 then 0 when global_share < 1 then round(global_mj_m2 * global_share, 6)
            else global_mj_m2 end) as global_mj_m2,
        sum(case when global_mj_m2 is null then 0 when global_share < 1
            then round(extraterrestrial_mj_m2 * global_share, 6) else extraterrestrial_mj_m2 end)
            as global_mj_m2_covered,
        sum(case when diffuse_mj_m2 < 0 then 0 when diffuse_share < 1 then round(diffuse_mj_m2 * diffuse_share, 6)
            else diffuse_mj_m2 end) as diffuse_mj_m2,
        sum(case when diffuse_mj_m2 is null then 0 when diffuse_share < 1
            then round(extraterrestrial_mj_m2 * diffuse_share, 6) else extraterrestrial_mj_m2 end)
            as diffuse_mj_m2_covered,
        sum(case when direct_normal_mj_m2 < 0 then 0 when direct_normal_share < 1 then round(direct_normal_mj_m2 * direct_normal_share, 6)
            else direct_normal_mj_m2 end) as direct_normal_mj_m2,
        sum(case when direct_normal_mj_m2 is null then 0 when direct_normal_share < 1
            then round(extraterrestrial_mj_m2 * direct_normal_share, 6) else extraterrestrial_mj_m2 end)
            as direct_normal_mj_m2_covered,
        sum(sunshine_h) as sunshine_h,
        sum(if(sunshine_h is null, 0, extraterrestrial_mj_m2)) as sunshine_h_covered,
        sum(daylight_cloud) as cloud_tenths,
        count(daylight_cloud) as cloud_readings,
        max(coalesce(tmax_c, temperature_c)) as tmax_c,
        count(coalesce(tmax_c, temperature_c)) as tmax_c_hours,
        min(coalesce(tmin_c, temperature_c)) as tmin_c,
        count(coalesce(tmin_c, temperature_c)) as tmin_c_hours,
        max(coalesce(humidity_max_pct, humidity_pct)) as humidity_max_pct,
        count(coalesce(humidity_max_pct, humidity_pct)) as humidity_max_pct_hours,
        min(coalesce(humidity_min_pct, humidity_pct)) as humidity_min_pct,
        count(coalesce(humidity_min_pct, humidity_pct)) as humidity_min_pct_hours,
        sum(rain_mm) as rain_mm,
        count(rain_mm) as rain_mm_hours,
        sum(temperature_c) as temperature_c,
        count(temperature_c) as temperature_c_hours,
        sum(dew_point_c) as dew_point_c,
        count(dew_point_c) as dew_point_c_hours,
        sum(humidity_pct) as humidity_pct,
        count(humidity_pct) as humidity_pct_hours,
        sum(pressure_hpa) as pressure_hpa,
        count(pressure_hpa) as pressure_hpa_hours,
        sum(wind_speed_m_s) as wind_speed_m_s,
        count(wind_speed_m_s) as wind_speed_m_s_hours,
        count(if(is_noon, global_mj_m2, null)) as noon_hours,
        count(raw_global_mj_m2) - count(global_mj_m2) as rejected_hours,
        count(if(excess_kj_m2 > $excess_kj_m2, true, null)) as excess_hours,
        count(if(excess_kj_m2 > $gross_excess_kj_m2, true, null)) as gross_hours,
        sum(tracker_minutes) as tracker_minutes
    from hours
    group by station_id, date
),

days as (
    select sums.*, parts.year, network = 'inmet_conventional' as is_three_a_day
    from sums
    join parts on sums.station_id = parts.station_id and year(date) = parts.year
    join internal.stations on sums.station_id = stations.station_id
)

select
    * exclude (is_three_a_day, cloud_readings) replace (
        round(global_mj_m2, 6) as global_mj_m2,
        round(global_mj_m2_covered, 6) as global_mj_m2_covered,
        round(diffuse_mj_m2, 6) as diffuse_mj_m2,
        round(diffuse_mj_m2_covered, 6) as diffuse_mj_m2_covered,
        round(direct_normal_mj_m2, 6) as direct_normal_mj_m2,
        round(direct_normal_mj_m2_covered, 6) as direct_normal_mj_m2_covered,
        round(sunshine_h, 6) as sunshine_h,
        round(sunshine_h_covered, 6) as sunshine_h_covered,
        round(rain_mm, 6) as rain_mm,
        if(cloud_readings = 2, cloud_tenths / 2, null) as cloud_tenths,
        -- Three readings a day miss the extremes, and their mean temperature is not the day's.
        if(is_three_a_day, null, tmax_c) as tmax_c,
        if(is_three_a_day, null, tmin_c) as tmin_c,
        if(is_three_a_day, null, humidity_max_pct) as humidity_max_pct,
        if(is_three_a_day, null, humidity_min_pct) as humidity_min_pct,
        if(is_three_a_day, null, round(round(temperature_c, 6) / temperature_c_hours, 2)) as temperature_c,
        -- For the other means, each of the three stands for eight hours.
        round(round(dew_point_c, 6) / dew_point_c_hours, 2) as dew_point_c,
        dew_point_c_hours * if(is_three_a_day, 8, 1) as dew_point_c_hours,
        round(round(humidity_pct, 6) / humidity_pct_hours, 2) as humidity_pct,
        humidity_pct_hours * if(is_three_a_day, 8, 1) as humidity_pct_hours,
        round(round(pressure_hpa, 6) / pressure_hpa_hours, 2) as pressure_hpa,
        pressure_hpa_hours * if(is_three_a_day, 8, 1) as pressure_hpa_hours,
        round(round(wind_speed_m_s, 6) / wind_speed_m_s_hours, 2) as wind_speed_m_s,
        wind_speed_m_s_hours * if(is_three_a_day, 8, 1) as wind_speed_m_s_hours
    )
from days
order by station_id, date;
