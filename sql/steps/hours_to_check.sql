-- The raw hours of some station-years, with a margin of the years beside them, for the hour rules.
with years as (
    select distinct station_id, year + step as year, step
    from parts, (values (-1), (0), (1)) as steps (step)
),

windows as (
    select
        station_id,
        year,
        min(if(step = -1, make_timestamp(year + 1, 1, 1, 0, 0, 0) - to_hours($margin_h), '-infinity')) as since,
        max(if(step = 1, make_timestamp(year, 1, 1, 0, 0, 0) + to_hours($margin_h), 'infinity')) as until
    from years
    group by station_id, year
)

select
    station_id, year, end_utc, date, extraterrestrial_mj_m2, top_elevation_deg, global_mj_m2, diffuse_mj_m2,
    direct_normal_mj_m2, sunshine_h, cloud_tenths, tmax_c, tmin_c, dew_point_c, humidity_max_pct,
    humidity_min_pct, temperature_c, humidity_pct, pressure_hpa, rain_mm, wind_speed_m_s, dew_point_max_c,
    dew_point_min_c, wind_gust_m_s, wind_direction_deg
from internal.raw_hours
join windows using (station_id, year)
where station_id between $first and $last and end_utc between since and until;
