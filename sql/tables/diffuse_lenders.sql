-- One row per station and scale at which there is a diffuse fit to use: its own, else the nearest.
create table internal.diffuse_lenders (
    station_id varchar not null,
    scale varchar not null,
    lender_id varchar not null,
    distance_km double not null
);
