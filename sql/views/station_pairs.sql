-- One row per station with no pyranometer that is calibrated against a nearby one.
create view station_pairs as
select station_id, reference_station_id, distance_km, height_difference_m
from internal.station_pairs;
