-- The days of the `wanted` stations, as the weather checks read them.
select
    part, date,
    columns([
        'tmax_c', 'tmin_c', 'temperature_c', 'dew_point_c', 'humidity_pct', 'humidity_max_pct', 'humidity_min_pct',
        'pressure_hpa', 'wind_speed_m_s', 'rain_mm', 'sunshine_h', 'cloud_tenths', 'clearness_index'
    ])::float,
    (sunshine_h / nullif(day_length_h, 0))::float as relative_sunshine
from internal.days
join wanted using (station_id)
where date between $since and $until;
