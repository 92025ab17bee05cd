-- One row per station and local day, as in best_daily: each variable's sound measurement, else its best estimate,
-- with the method and a 90% interval. A conventional station's rain is of the 24 hours to 12 UTC of the date.
create view best_weather as
select
    best.* exclude (is_closed, is_own_record),
    stations.network = 'inmet_conventional' as is_rain_to_12_utc,
    stations.is_simulated
from internal.best_weather as best
inner join stations using (station_id)
where is_own_record;
