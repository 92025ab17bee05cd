-- One row per candidate in a station's comparison of models. Kept, because the users' studies are in it.
create table internal.rankings (
    study varchar not null,
    station_id varchar not null,
    reference_station_id varchar not null,
    component varchar not null,
    scale varchar not null,
    model varchar not null,
    source varchar not null,
    grouping varchar not null,
    fitted_coefficients integer not null,
    n integer not null,
    rmse_mj_m2 double not null,
    rmse_pct double,
    mbe_mj_m2 double not null,
    is_plausible boolean not null,
    is_winner boolean not null
);
