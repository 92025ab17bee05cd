-- One row per station, variable, method and way of holding out: sums over the measured days.
create table internal.weather_errors (
    station_id varchar not null,
    is_closed boolean not null default false,
    variable varchar not null,
    method varchar not null,
    held_out varchar not null,
    n integer not null,
    measured_sum double not null,
    error_sum double not null,
    squared_error_sum double not null,
    width_sum double not null,
    covered integer not null,
    measured_wet integer,
    estimated_wet integer
);
