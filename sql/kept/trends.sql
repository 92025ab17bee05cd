-- One row per tested series. Kept, because the users' studies are in it.
create table internal.trends (
    study varchar not null,
    station_id varchar not null,
    method varchar not null,
    source varchar,
    component varchar not null,
    start_month date not null,
    end_month date not null,
    n integer not null,
    sneyers_u double,
    is_sneyers_significant boolean,
    seasonal_z double,
    hirsch_slack_z double,
    p_value double,
    slope_per_decade_mj_m2 double,
    slope_low_mj_m2 double,
    slope_high_mj_m2 double,
    verdict varchar not null
);
