-- One row per station whose anemometer's height is given in the settings.
create table internal.anemometers (
    station_id varchar not null,
    height_m double not null
);
