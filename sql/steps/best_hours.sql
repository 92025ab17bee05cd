-- The hours of each of `parts`, a station and a UTC year. In Brazil that cuts only the night of 31 December.
select
    part, end_utc,
    columns([
        'global_mj_m2', 'temperature_c', 'tmax_c', 'tmin_c', 'dew_point_c', 'dew_point_max_c', 'dew_point_min_c',
        'humidity_pct', 'humidity_max_pct', 'humidity_min_pct', 'pressure_hpa', 'rain_mm', 'wind_speed_m_s',
        'wind_gust_m_s'
    ])::float
from internal.screened_hours
join parts using (station_id, year)
where station_id between $first and $last and date >= $since
    and (temperature_c is not null or global_mj_m2 is not null);
