-- What the hours of the `wanted` stations say of their incomplete days.
select part, partial_days.* exclude (station_id, is_closed, rain_to_12_utc_mm, east_wind_m_s, north_wind_m_s)
from internal.partial_days
join wanted using (station_id)
where date between $since and $until;
