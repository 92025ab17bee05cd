-- One row per station known from any file or catalogue, with or without data.
create view station_catalogue as
select
    station_id, network, name, state, region, latitude, longitude, altitude_m, utc_offset_h, situation,
    is_simulated, first_date is not null as has_data
from internal.stations;
