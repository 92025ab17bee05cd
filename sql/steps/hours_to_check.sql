-- Some stations' raw hours in a span of time, for the hour rules. A plain scan, which keeps the stored order.
select
    station_id, year, end_utc, date, extraterrestrial_mj_m2, top_elevation_deg, global_mj_m2, diffuse_mj_m2,
    direct_normal_mj_m2, sunshine_h, cloud_tenths, tmax_c, tmin_c, dew_point_c, humidity_max_pct,
    humidity_min_pct, temperature_c, humidity_pct, pressure_hpa, rain_mm, wind_speed_m_s, dew_point_max_c,
    dew_point_min_c, wind_gust_m_s, wind_direction_deg
from internal.raw_hours
where station_id between $first and $last
    -- Unlike IN or list_contains, this is not turned into a join, which would shuffle the rows.
    and list_position($stations, station_id) > 0
    and end_utc between $since and $until;
