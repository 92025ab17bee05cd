-- The sound weather of some stations' hours. With a join to pick them, DuckDB would index the hours, not the days.
select
    list_position($stations, station_id) - 1 as part, date, (epoch_ms(end_utc) // 3600000)::integer as hour,
    coalesce(tmax_c, temperature_c)::float as tmax_c,
    coalesce(tmin_c, temperature_c)::float as tmin_c,
    columns(['temperature_c', 'dew_point_c', 'humidity_pct', 'wind_speed_m_s', 'rain_mm'])::float,
    radians(wind_direction_deg)::float as wind_from
from internal.screened_hours
where station_id between $first and $last and list_position($stations, station_id) > 0
    and date between $since and $until
    and coalesce(temperature_c, dew_point_c, humidity_pct, wind_speed_m_s, rain_mm) is not null;
