-- The hours of each of `parts`, a station and a year, with a day's margin at either end.
with stored as (
    select part, station_id, year as part_year, unnest([year - 1, year, year + 1]) as year from parts
)

select
    part, end_utc,
    global_mj_m2::float as global_mj_m2,
    columns([
        'temperature_c', 'tmax_c', 'tmin_c', 'dew_point_c', 'dew_point_max_c', 'dew_point_min_c', 'humidity_pct',
        'humidity_max_pct', 'humidity_min_pct', 'pressure_hpa', 'rain_mm', 'wind_speed_m_s', 'wind_gust_m_s'
    ])::float
from internal.checked_hours
join stored using (station_id, year)
where station_id between $first and $last
    and year between $first_year - 1 and $last_year + 1
    and (temperature_c is not null or global_mj_m2 is not null)
    and (year = part_year or date between make_date(part_year, 1, 1) - 1 and make_date(part_year, 12, 31) + 1);
