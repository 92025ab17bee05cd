-- The hourly model's Kt in each of `parts`. Hours on a wrong clock are left out.
select part, date, hourly_clearness
from internal.hourly_weather_days
join parts using (station_id, year)
anti join (from internal.sensor_periods where is_suspect and kind = 'clock_shifted') as shifted
    on shifted.station_id = hourly_weather_days.station_id and date between start_date and end_date
where hourly_weather_days.station_id between $first and $last and list_position($stations, station_id) > 0
    and year between year($since) and year($until) and hourly_clearness is not null;
