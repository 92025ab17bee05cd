-- One row per station and hour of the days of best_daily, for every station that records hours: the sound
-- measurement, else the best estimate. A day's hours add up to best_daily. Estimated hours are expected
-- values, so they are smoother than real ones.
create view best_hourly as
select
    station_id,
    end_utc,
    (end_utc + to_minutes((60 * utc_offset_h)::integer - 30))::date as date,
    global_mj_m2,
    diffuse_mj_m2,
    direct_normal_mj_m2,
    ['night', 'measured', 'hourly_weather', 'neighbours', 'daily_total'][method + 1] as method,
    is_simulated
from (select * exclude (date) from internal.measured_hours union all from internal.estimated_hours)
join internal.stations using (station_id);
