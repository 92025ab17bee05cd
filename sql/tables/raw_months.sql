-- One row per station and month that a file gives as such: the merged values, before any rule.
create table internal.raw_months (
    station_id varchar not null,
    year smallint not null,
    month date not null,
    global_mj_m2 double,
    diffuse_mj_m2 double,
    direct_normal_mj_m2 double,
    sunshine_h double,
    cloud_tenths double,
    tmax_c double,
    tmin_c double,
    dew_point_c double,
    humidity_max_pct double,
    humidity_min_pct double,
    temperature_c double,
    humidity_pct double,
    pressure_hpa double,
    rain_mm double,
    wind_speed_m_s double,
    -- Set where a correction applies: the global radiation as the file gave it.
    reported_global double
);
