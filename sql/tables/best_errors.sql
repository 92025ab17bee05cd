-- One row per site, method, way of holding out, distance band and scale: sums over its held-out estimates.
create table internal.best_errors (
    station_id varchar not null,
    is_closed boolean not null default false,
    method varchar not null,
    held_out varchar not null,
    distance_band varchar not null,
    scale varchar not null,
    n integer not null,
    measured_sum double not null,
    error_sum double not null,
    squared_error_sum double not null,
    width_sum double not null,
    covered integer not null
);
