-- One row per station and day with hours: what those say of the values that the day lacks. Beside a value that it
-- has, the estimate is a trial with some hours hidden. Wind is the root of its speed at the anemometer.
create table internal.partial_days (
    station_id varchar not null,
    is_closed boolean not null default false,
    date date not null,
    {% for name in ("tmax_c", "tmin_c", "temperature_c", "dew_point_c", "humidity_pct", "wind_speed_m_s") %}
    {{ name }} float,
    {{ name }}_error float,
    {% endfor %}
    rain_part_mm float,
    rain_part_share float,
    rain_to_12_utc_mm float,
    east_wind_m_s float,
    north_wind_m_s float
);
