-- One row per period in which something was wrong with a station's radiation. Periods may overlap.
create table internal.sensor_periods (
    station_id varchar not null,
    start_date date not null,
    end_date date not null,
    kind varchar not null,
    ratio double,
    shift_h double,
    evidence varchar,
    -- False for a period that is only reported, such as a move or one that the user cleared.
    is_suspect boolean not null,
    review varchar
);
