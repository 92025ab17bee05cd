-- One row per period that the second pass of the sensor checks found, before the user's corrections.
create table internal.compared_periods (
    station_id varchar not null,
    is_closed boolean not null default false,
    start_date date not null,
    end_date date not null,
    kind varchar not null,
    evidence varchar not null,
    ratio double,
    shift_h double,
    is_suspect boolean not null
);
