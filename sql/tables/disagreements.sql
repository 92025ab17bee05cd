-- One row per value that lost to a different value of the same station, time and variable.
create table internal.disagreements (
    level varchar not null,
    station_id varchar not null,
    year smallint not null,
    date date not null,
    end_utc timestamp,
    variable varchar not null,
    used_value double not null,
    used_path varchar not null,
    other_value double not null,
    other_path varchar not null
);
