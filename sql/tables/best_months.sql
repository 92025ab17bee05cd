-- One row per station and month of its record: means of the best series.
create table internal.best_months (
    station_id varchar not null,
    is_closed boolean not null default false,
    month date not null,
    global_mj_m2 double not null,
    low_mj_m2 double not null,
    high_mj_m2 double not null,
    method varchar not null,
    day_count integer not null,
    estimated_share double not null,
    neighbour_km double,
    diffuse_mj_m2 double not null,
    direct_normal_mj_m2 double not null,
    diffuse_low_mj_m2 double not null,
    diffuse_high_mj_m2 double not null,
    direct_normal_low_mj_m2 double not null,
    direct_normal_high_mj_m2 double not null,
    -- The years of sound days to which its estimates were adapted.
    adapted_years double not null,
    extraterrestrial_mj_m2 double not null
);
