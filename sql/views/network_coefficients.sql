-- One row per daily coefficient of a station that has no sound pyranometer at its site. The network stands in
-- for one: the model is fitted to the station's best series, on the days with hourly weather or a near neighbour.
create view network_coefficients as
select
    fitted.station_id,
    fitted.model,
    fitted.name,
    fitted.value,
    fitted.n,
    fitted.neighbour_km,
    fitted.is_plausible,
    stations.is_simulated
from internal.best_coefficients as fitted
inner join stations using (station_id);
