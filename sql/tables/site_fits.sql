-- One row per stage, station and fit to its closed years, with which its open years are estimated.
create table internal.site_fits (
    stage varchar not null,
    station_id varchar not null,
    name varchar not null,
    -- Little-endian floats of 32 bits, as solar_models/network/site_fits.py describes.
    numbers blob not null,
    is_closed boolean not null
);
