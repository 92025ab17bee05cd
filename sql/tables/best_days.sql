-- One row per station and day of its record: the best series.
create table internal.best_days (
    station_id varchar not null,
    is_closed boolean not null default false,
    date date not null,
    global_mj_m2 double not null,
    low_mj_m2 double not null,
    high_mj_m2 double not null,
    method varchar not null,
    estimator varchar,
    is_corrected boolean not null,
    neighbour_km double,
    diffuse_mj_m2 double not null,
    direct_normal_mj_m2 double not null,
    diffuse_low_mj_m2 double not null,
    diffuse_high_mj_m2 double not null,
    direct_normal_low_mj_m2 double not null,
    direct_normal_high_mj_m2 double not null,
    is_diffuse_measured boolean not null,
    extraterrestrial_mj_m2 double not null
);
