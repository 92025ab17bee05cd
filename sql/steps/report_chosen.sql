-- One row per station and daily model: the coefficients that its estimates use.
select station_id, reference_station_id, model, family, source, grouping, period, a, b, c, d
from chosen_fits
where scale = 'daily' and calendar_month = 1
order by station_id, model;
