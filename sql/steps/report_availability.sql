-- For each month of these stations, the share of its days with a valid value. A monthly file covers them all.
with counts as (
    select
        station_id, date_trunc('month', date)::date as month,
        count(global_mj_m2) as radiation, count(diffuse_mj_m2) as diffuse, count(sunshine_h) as sunshine,
        count(cloud_tenths) as cloud, count(tmax_c + tmin_c) as temperature, count(humidity_pct) as humidity,
        count(rain_mm) as rain, count(wind_speed_m_s) as wind
    from internal.days
    where station_id in $codes
    group by all
)

select
    station_id, month,
    coalesce(nullif(radiation, 0) / day(last_day(month)), (global_mj_m2 is not null)::int) as radiation,
    coalesce(nullif(diffuse, 0) / day(last_day(month)), (diffuse_mj_m2 is not null)::int) as diffuse,
    coalesce(nullif(sunshine, 0) / day(last_day(month)), (sunshine_h is not null)::int) as sunshine,
    coalesce(nullif(cloud, 0) / day(last_day(month)), (cloud_tenths is not null)::int) as cloud,
    coalesce(nullif(temperature, 0) / day(last_day(month)), (tmax_c is not null)::int) as temperature,
    coalesce(nullif(humidity, 0) / day(last_day(month)), (humidity_pct is not null)::int) as humidity,
    coalesce(nullif(rain, 0) / day(last_day(month)), (rain_mm is not null)::int) as rain,
    coalesce(nullif(wind, 0) / day(last_day(month)), (wind_speed_m_s is not null)::int) as wind
from counts
full join (select * from internal.months where station_id in $codes) using (station_id, month)
order by station_id, month;
