-- The sound weather of the `wanted` stations' days, to compare with their hours.
select
    part, date,
    columns([
        'tmax_c', 'tmin_c', 'temperature_c', 'dew_point_c', 'humidity_pct', 'wind_speed_m_s', 'rain_mm'
    ])::float
from internal.screened_days
join wanted using (station_id)
where date between $since and $until;
