-- One row per station, plane and calendar month: the normal irradiation on a plane that faces north or south,
-- at each degree of tilt. The equation is that of solar_models/tilt.py, and a test holds the two equal.
create view tilted_monthly as
with months as (
    select
        station_id,
        date_trunc('month', date)::date as month,
        -- Hay and Davies: diffuse, less the part that comes from around the sun.
        avg(diffuse_mj_m2 * (1 - (global_mj_m2 - diffuse_mj_m2) / greatest(extraterrestrial_mj_m2, 1e-9))) as dome
    from internal.best_days
    group by all
),

normals as (
    select
        station_id, calendar_month, usual_days,
        round(avg(global_mj_m2), 8) as horizontal,
        round(avg(dome), 8) as dome,
        round(avg(estimated_share), 8) as estimated_share
    from internal.whole_months
    join months using (station_id, month)
    group by all
),

planes as (
    select
        station_id, azimuth_deg, tilt_deg, calendar_month, usual_days, horizontal, estimated_share, is_simulated,
        greatest(horizontal * global_course - dome * diffuse_course, 0) + dome * sky + horizontal * ground as tilted
    from normals
    join internal.sites using (station_id)
    join internal.tilt_gains using (latitude_band, calendar_month)
)

select
    station_id, azimuth_deg, tilt_deg, calendar_month,
    round(tilted, 4) as tilted_mj_m2,
    round(tilted / 3.6, 4) as tilted_kwh_m2,
    round(tilted * usual_days / 3.6, 4) as tilted_total_kwh_m2,
    round(100 * tilted / nullif(horizontal, 0) - 100, 2) as gain_pct,
    round(estimated_share, 4) as estimated_share,
    is_simulated
from planes;
