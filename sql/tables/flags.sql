-- One row per rejected value and rule, from Great Expectations' failing rows. The views obey these.
create table internal.flags (
    level varchar not null,
    station_id varchar not null,
    -- The UTC year of a minute or an hour, and the local year of a day.
    year smallint,
    end_utc timestamp,
    date date not null,
    -- For days and months: 'file' for a value given as such, else what it was summed from.
    origin varchar,
    variable varchar not null,
    value double not null,
    rule varchar not null
);
