-- The normal months of these stations, with their best plane and their evapotranspiration.
with water as (
    select station_id, month(date) as calendar_month, avg(et0_mm) as et0_mm
    from evapotranspiration
    where station_id in $codes
    group by all
    having count(et0_mm) >= 25
),

planes as (
    select station_id, calendar_month, tilted_kwh_m2
    from tilted_monthly
    semi join best_planes using (station_id, azimuth_deg, tilt_deg)
    where station_id in $codes
)

select *
from normals_monthly
left join planes using (station_id, calendar_month)
left join water using (station_id, calendar_month)
where station_id in $codes
order by station_id, calendar_month;
