-- The calendar's stations' months before the month rules: one row per month averaged from days, and one per
-- month that a file gives as such.
with means as (
    select
        'days' as origin,
        station_id,
        date_trunc('month', date)::date as month,
        round(round(sum(global_mj_m2), 6) / count(global_mj_m2), 4) as global_mj_m2,
        round(round(sum(diffuse_mj_m2), 6) / count(diffuse_mj_m2), 4) as diffuse_mj_m2,
        round(round(sum(direct_normal_mj_m2), 6) / count(direct_normal_mj_m2), 4) as direct_normal_mj_m2,
        round(round(sum(sunshine_h), 6) / count(sunshine_h), 4) as sunshine_h,
        round(round(sum(cloud_tenths), 6) / count(cloud_tenths), 4) as cloud_tenths,
        round(round(sum(tmax_c), 6) / count(tmax_c), 4) as tmax_c,
        round(round(sum(tmin_c), 6) / count(tmin_c), 4) as tmin_c,
        round(round(sum(dew_point_c), 6) / count(dew_point_c), 4) as dew_point_c,
        round(round(sum(humidity_max_pct), 6) / count(humidity_max_pct), 4) as humidity_max_pct,
        round(round(sum(humidity_min_pct), 6) / count(humidity_min_pct), 4) as humidity_min_pct,
        round(round(sum(temperature_c), 6) / count(temperature_c), 4) as temperature_c,
        round(round(sum(humidity_pct), 6) / count(humidity_pct), 4) as humidity_pct,
        round(round(sum(pressure_hpa), 6) / count(pressure_hpa), 4) as pressure_hpa,
        round(round(sum(wind_speed_m_s), 6) / count(wind_speed_m_s), 4) as wind_speed_m_s,
        round(sum(rain_mm), 4) as rain_mm,
        count(global_mj_m2) / day(last_day(min(date))) as global_mj_m2_share,
        count(diffuse_mj_m2) / day(last_day(min(date))) as diffuse_mj_m2_share,
        count(direct_normal_mj_m2) / day(last_day(min(date))) as direct_normal_mj_m2_share,
        count(sunshine_h) / day(last_day(min(date))) as sunshine_h_share,
        count(cloud_tenths) / day(last_day(min(date))) as cloud_tenths_share,
        count(tmax_c) / day(last_day(min(date))) as tmax_c_share,
        count(tmin_c) / day(last_day(min(date))) as tmin_c_share,
        count(dew_point_c) / day(last_day(min(date))) as dew_point_c_share,
        count(humidity_max_pct) / day(last_day(min(date))) as humidity_max_pct_share,
        count(humidity_min_pct) / day(last_day(min(date))) as humidity_min_pct_share,
        count(temperature_c) / day(last_day(min(date))) as temperature_c_share,
        count(humidity_pct) / day(last_day(min(date))) as humidity_pct_share,
        count(pressure_hpa) / day(last_day(min(date))) as pressure_hpa_share,
        count(rain_mm) / day(last_day(min(date))) as rain_mm_share,
        count(wind_speed_m_s) / day(last_day(min(date))) as wind_speed_m_s_share,
        count(global_mj_m2) as days_valid,
        -- Ratios take both of their sides from the same days.
        round(sum(extraterrestrial_mj_m2) filter (global_mj_m2 is not null), 4) / count(global_mj_m2)
            as measured_extraterrestrial_mj_m2,
        round(sum(day_length_h) filter (sunshine_h is not null), 4) / count(sunshine_h)
            as measured_day_length_h,
        round(sum(diffuse_mj_m2) filter (global_mj_m2 is not null), 6)
            / nullif(round(sum(global_mj_m2) filter (diffuse_mj_m2 is not null), 6), 0) as diffuse_fraction
    from internal.days
    where station_id between $first and $last and station_id in (select station_id from calendar)
    group by station_id, month
),

months as (
    from means
    union all by name
    select 'file' as origin, * exclude (year, reported_global), diffuse_mj_m2 / nullif(global_mj_m2, 0) as diffuse_fraction
    from internal.raw_months
    where station_id between $first and $last
),

whole_months as (
    select
        station_id,
        month(make_date(year, 1, 1) + (day_of_year - 1)::integer) as month_of_year,
        year = 2000 as is_leap,
        round(sum(extraterrestrial_mj_m2), 4) / count(*) as whole_extraterrestrial_mj_m2,
        round(sum(day_length_h), 4) / count(*) as whole_day_length_h
    from calendar, (values (2000, 366), (2001, 365)) as years (year, length)
    where day_of_year <= length
    group by all
)

select
    months.* exclude (measured_extraterrestrial_mj_m2, measured_day_length_h),
    whole_extraterrestrial_mj_m2,
    whole_day_length_h,
    coalesce(measured_extraterrestrial_mj_m2, whole_extraterrestrial_mj_m2) as extraterrestrial_mj_m2,
    coalesce(measured_day_length_h, whole_day_length_h) as day_length_h
from months
join whole_months
    on months.station_id = whole_months.station_id
    and month(month) = month_of_year
    and (dayofyear(make_date(year(month), 12, 31)) = 366) = is_leap;
