-- The evidence of the `wanted` stations' days. Hours on a wrong clock are left out.
with hourly_weather as (
    select hourly_weather_days.station_id, date, columns('^weather_')
    from internal.hourly_weather_days
    semi join wanted using (station_id)
    anti join (from internal.sensor_periods where is_suspect and kind = 'clock_shifted') as shifted
        on shifted.station_id = hourly_weather_days.station_id and date between start_date and end_date
    where date between $since and $until
)

select
    part, date,
    columns([
        'clearness', 'relative_sunshine', 'cloud_tenths', 'temperature_range_c', 'tmax_c', 'humidity_pct',
        'weather_clearness', 'weather_skew', 'weather_roughness', 'weather_completeness'
    ])::float,
    -- Most of a conventional station's rain, read at 12 UTC, fell on the day before.
    case
        when network <> 'inmet_conventional' then rain_mm
        when lead(date) over record = date + 1 then lead(rain_mm) over record
    end::float as rain_mm
from internal.sound_days
join wanted using (station_id)
join stations using (station_id)
left join hourly_weather using (station_id, date)
where date between $since and $until
window record as (partition by station_id order by date);
