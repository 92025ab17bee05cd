-- One row per month of a tested series. Kept, because the users' studies are in it.
create table internal.trend_curves (
    study varchar not null,
    station_id varchar not null,
    method varchar not null,
    component varchar not null,
    start_month date not null,
    month date not null,
    value_mj_m2 double not null,
    forward_u double not null,
    backward_u double not null
);
