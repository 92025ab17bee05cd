-- One row per station and span of a loaded file that states a position, as that file gave it.
create view station_positions as
select distinct station_id, first_date as start_date, last_date as end_date, latitude, longitude, altitude_m
from internal.files
where status = 'loaded' and latitude is not null and longitude is not null;
