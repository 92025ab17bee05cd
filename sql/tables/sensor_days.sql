-- One row per station and local day with any light in its hours, rejected or not: the shape of the day.
-- Times are hours after 00:00 UTC of the date.
create table internal.sensor_days (
    station_id varchar not null,
    year smallint not null,
    date date not null,
    peak_mj_m2 float not null,
    lit_hours tinyint not null,
    -- NULL where an hour is missing between the first and the last light.
    centre_utc_h float,
    light_centre_utc_h float,
    tide_utc_h float
);
