-- Counts the days of each month of the stations in `wanted`.
insert into internal.health_months by name
with days as (
    select * from internal.days where station_id in (select station_id from wanted)
),

lit as (
    select station_id, date, true as is_lit
    from internal.sensor_days
    where station_id in (select station_id from wanted)
),

-- A few minutes fail on most days, so only hours and days count. A day with too few hours is only a gap.
rejected as (
    select station_id, date, bool_or(variable = 'global_mj_m2') as is_radiation_rejected
    from rejections
    where level in ('hour', 'day')
        and rule not in ('few_hours', 'incomplete_day', 'no_noon')
        and station_id in (select station_id from wanted)
    group by station_id, date
),

from_days as (
    select
        station_id,
        date_trunc('month', date)::date as month,
        max(date) filter (
            where is_lit or coalesce(
                global_mj_m2, sunshine_h, tmax_c, tmin_c, temperature_c, humidity_pct, rain_mm, wind_speed_m_s,
                pressure_hpa, cloud_tenths
            ) is not null
        ) as last_data_date,
        max(date) filter (where is_lit or clearness_index is not null) as last_radiation_date,
        count(global_mj_m2) as radiation_days,
        count(sunshine_h) as sunshine_days,
        count(coalesce(tmax_c + tmin_c, temperature_c)) as temperature_days,
        count(humidity_pct) as humidity_days,
        count(rain_mm) as rain_days,
        count(wind_speed_m_s) as wind_days,
        count(pressure_hpa) as pressure_days,
        count(is_radiation_rejected) as rejected_days,
        count(*) filter (where is_radiation_rejected) as radiation_rejected_days
    from days
    left join lit using (station_id, date)
    left join rejected using (station_id, date)
    group by all
),

-- A value of a monthly file stands for all its days.
from_monthly_files as (
    select
        station_id,
        month,
        last_day(month) as last_data_date,
        day(last_day(month)) * (global_mj_m2 is not null)::int as radiation_days,
        day(last_day(month)) * (sunshine_h is not null)::int as sunshine_days,
        day(last_day(month)) * (coalesce(tmax_c + tmin_c, temperature_c) is not null)::int as temperature_days,
        day(last_day(month)) * (humidity_pct is not null)::int as humidity_days,
        day(last_day(month)) * (rain_mm is not null)::int as rain_days,
        day(last_day(month)) * (wind_speed_m_s is not null)::int as wind_days,
        day(last_day(month)) * (pressure_hpa is not null)::int as pressure_days,
        0 as rejected_days,
        0 as radiation_rejected_days
    from internal.months
    anti join from_days using (station_id, month)
    where station_id in (select station_id from wanted)
        and coalesce(global_mj_m2, sunshine_h, tmax_c, tmin_c, temperature_c, rain_mm, cloud_tenths) is not null
)

select * from from_days
union all by name
select * from from_monthly_files
order by station_id, month;
