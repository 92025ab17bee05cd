-- Each station with days up to $until, and the years in which it has any weather.
with years as (
    select station_id, min(date) as first_date, max(date) as last_date, list(distinct year(date)) filter (
        coalesce(
            tmax_c, tmin_c, temperature_c, dew_point_c, humidity_pct, wind_speed_m_s, rain_mm, sunshine_h,
            cloud_tenths, global_mj_m2
        ) is not null
    ) as years
    from internal.days
    where date <= $until
    group by station_id
)

select
    station_id, latitude, longitude, altitude_m, years.first_date, years.last_date, is_simulated,
    coalesce(years, []), network = 'inmet_conventional' as has_rain_to_12_utc
from years
join stations using (station_id)
order by station_id;
