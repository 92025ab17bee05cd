-- The evidence of the `wanted` stations' days. Hours on a wrong clock say nothing of the sun's course.
with courses as (
    select course_days.*
    from internal.course_days
    semi join wanted using (station_id)
    anti join (from internal.sensor_periods where is_suspect and kind = 'clock_shifted') as shifted
        on shifted.station_id = course_days.station_id and date between start_date and end_date
)

select
    part, date,
    columns([
        'clearness', 'relative_sunshine', 'cloud_tenths', 'temperature_range_c', 'tmax_c', 'humidity_pct',
        'rain_mm', 'course_clearness', 'course_skew', 'course_roughness', 'course_completeness'
    ])::float
from internal.sound_days
join wanted using (station_id)
left join courses using (station_id, date);
