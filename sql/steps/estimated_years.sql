-- Each station and year with hours to estimate, and a fingerprint of their days.
with recording as (
    select distinct station_id
    from internal.days_from_hours
    join internal.stations using (station_id)
    where network <> 'inmet_conventional'
)

select station_id, year, sum(hash(date, global_mj_m2, diffuse_mj_m2, direct_normal_mj_m2))
from internal.estimated_days
semi join recording using (station_id)
group by station_id, year;
