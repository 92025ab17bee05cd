-- One row per known station. Those with no data have no dates.
create table internal.stations (
    station_id varchar not null,
    network varchar not null,
    name varchar not null,
    state varchar,
    region varchar,
    latitude double not null,
    longitude double not null,
    altitude_m double,
    utc_offset_h double not null,
    situation varchar,
    is_simulated boolean not null,
    first_date date,
    last_date date
);
