-- One row per station and hour that has minutes, summed from those that passed the rules.
create table internal.hours_from_minutes (
    station_id varchar not null,
    year smallint not null,
    end_utc timestamp not null,
    global_mj_m2 double,
    diffuse_mj_m2 double,
    direct_normal_mj_m2 double,
    global_share double,
    diffuse_share double,
    direct_normal_share double,
    tracker_minutes double,
    tmax_c double,
    tmin_c double,
    humidity_max_pct double,
    humidity_min_pct double,
    temperature_c double,
    humidity_pct double,
    pressure_hpa double,
    rain_mm double,
    wind_speed_m_s double
);
