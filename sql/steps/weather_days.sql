-- The sound weather of the `wanted` stations' days. A conventional station's rain is of the 24 hours to 12 UTC.
with days as (
    select screened_days.*, part, network = 'inmet_conventional' as is_conventional
    from internal.screened_days
    join wanted using (station_id)
    join stations using (station_id)
    where date between $since and $until
),

from_hours as (
    select
        station_id, date, rain_to_12_utc_mm, east_wind_m_s, north_wind_m_s,
        if(tmax_c_error < 0.5, tmax_c, null) as tmax_c_by_hours,
        if(tmin_c_error < 0.5, tmin_c, null) as tmin_c_by_hours
    from internal.partial_days
    semi join wanted using (station_id)
    where date between $since and $until
)

select
    part, date,
    columns(['tmax_c', 'tmin_c', 'temperature_c', 'dew_point_c', 'humidity_pct', 'wind_speed_m_s'])::float,
    coalesce(
        if(suspect_days.date is null, clearness_index, null), 0.25 + 0.5 * sunshine_h / nullif(day_length_h, 0)
    )::float as clearness,
    if(is_conventional, null, rain_mm)::float as rain_mm,
    if(is_conventional, rain_mm, rain_to_12_utc_mm)::float as rain_to_12_utc_mm,
    east_wind_m_s, north_wind_m_s, tmax_c_by_hours, tmin_c_by_hours
from days
left join from_hours using (station_id, date)
left join internal.suspect_days using (station_id, date);
