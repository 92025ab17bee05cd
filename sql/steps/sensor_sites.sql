-- Each station with the first and last day of its radiation and of its sunshine, up to $until.
with spans as (
    select
        station_id,
        min(date) filter (where clearness_index is not null) as radiation_from,
        max(date) filter (where clearness_index is not null) as radiation_to,
        min(date) filter (where sunshine_h is not null) as sunshine_from,
        max(date) filter (where sunshine_h is not null) as sunshine_to
    from internal.days
    where date <= $until
    group by station_id
)

select
    station_id, latitude, longitude, altitude_m, is_simulated,
    radiation_from, radiation_to, sunshine_from, sunshine_to
from stations
left join spans using (station_id)
order by station_id;
