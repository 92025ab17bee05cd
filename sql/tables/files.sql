-- One row per version of a file or zip member, with its station and status.
create table internal.files (
    path varchar not null,
    revision integer not null,
    content_hash varchar,
    layout varchar,
    status varchar not null,
    row_count bigint not null,
    filled_share double,
    message varchar,
    station_id varchar,
    first_date date,
    last_date date,
    latitude double,
    longitude double,
    altitude_m double
);
