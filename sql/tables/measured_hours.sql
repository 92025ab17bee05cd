-- One row per station and hour of the days that its own sound hours make up.
create table internal.measured_hours (
    station_id varchar not null,
    -- Of the local day.
    year smallint not null,
    date date not null,
    end_utc timestamp not null,
    global_mj_m2 double not null,
    diffuse_mj_m2 double not null,
    direct_normal_mj_m2 double not null,
    -- Its place in METHODS of solar_models/hours/filling.py.
    method utinyint not null
);
