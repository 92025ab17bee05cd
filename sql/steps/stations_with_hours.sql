-- The stations with at least $fewest days of measured hours.
select station_id, latitude, longitude, min(date) as first_date, max(date) as last_date
from internal.summed_components
join internal.stations using (station_id)
where is_simulated = $simulated
group by station_id, latitude, longitude
having count(*) >= $fewest
order by station_id;
