-- One row per coefficient fitted to the best series of a station with no pyranometer.
create table internal.best_coefficients (
    station_id varchar not null,
    is_closed boolean not null default false,
    model varchar not null,
    name varchar not null,
    value double not null,
    n integer not null,
    neighbour_km double,
    is_plausible boolean not null
);
