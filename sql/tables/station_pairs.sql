-- One row per station with no pyranometer that is calibrated against another's.
create table internal.station_pairs (
    station_id varchar not null,
    reference_station_id varchar not null,
    distance_km double not null,
    height_difference_m double
);
