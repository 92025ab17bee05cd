-- Sums up the shape of each day of the station-years in `wanted`. It reads the hours before the rules, which
-- reject the very ones that show a shifted clock or a high sensor. Whole numbers add up alike in any order.
insert into internal.sensor_days
with hours as (
    select
        station_id,
        date,
        (epoch_ms(end_utc) - epoch_ms(date::timestamp)) // 60000 as end_minute,
        -- Some sensors fill the night with a few kJ/m².
        if(global_mj_m2 > 0.01, least(global_mj_m2, 1000) * 10000, null)::bigint as light,
        if(pressure_hpa between 500 and 1100, pressure_hpa * 100, null)::integer as pressure
    from internal.raw_hours
    semi join wanted using (station_id, year)
    where station_id between $first and $last and date >= $since and year(date) = year
),

sums as (
    select
        station_id,
        date,
        max(light) / 10000 as peak_mj_m2,
        count(light) as lit_hours,
        max(if(light is null, null, end_minute)) - min(if(light is null, null, end_minute)) as lit_minutes,
        sum(light * end_minute) / sum(light) as centre,
        -- Every hour above 150 kJ/m² weighs the same, so this follows dawn and dusk and not the clouds.
        sum(if(light > 1500, 1500, light) * end_minute) / sum(if(light > 1500, 1500, light)) as light_centre,
        -- Pressures three hours apart give the cosine and sine of the 12-hour wave.
        sum(case end_minute % 720 when 0 then pressure when 360 then -pressure end) as tide_cosine,
        sum(case end_minute % 720 when 180 then pressure when 540 then -pressure end) as tide_sine,
        count(if(end_minute % 180 = 0, pressure, null)) as pressures
    from hours
    group by station_id, date
)

select
    station_id,
    year(date),
    date,
    peak_mj_m2,
    least(lit_hours, 24),
    if(lit_minutes < 60 * lit_hours, (centre - 30) / 60, null),
    if(lit_minutes < 60 * lit_hours, (light_centre - 30) / 60, null),
    if(pressures = 8 and (tide_sine <> 0 or tide_cosine <> 0), atan2(tide_sine, tide_cosine) * 6 / pi(), null)
from sums
where lit_hours > 0
order by station_id, date;
