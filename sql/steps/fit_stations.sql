-- Each station with data, and the span of its own radiation.
with radiation as (
    select station_id, min(date) as first_date, max(date) as last_date
    from (
        select station_id, date from internal.days where global_mj_m2 is not null
        union all
        select station_id, month from internal.months where global_mj_m2 is not null
    )
    group by station_id
)

select
    station_id, name, latitude, longitude, altitude_m, is_simulated, stations.first_date, stations.last_date,
    radiation.first_date as first_radiation, radiation.last_date as last_radiation
from stations
left join radiation using (station_id)
order by station_id;
