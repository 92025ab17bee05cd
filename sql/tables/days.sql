-- One row per station and local day, after the rules.
create table internal.days (
    station_id varchar not null,
    date date not null,
    year smallint as (year(date)),
    extraterrestrial_mj_m2 double not null,
    day_length_h double not null,
    clearness_index double,
    measured_share double,
    missing_reason varchar,
    {% for v in day %}
    {{ v }} double,
    {% endfor %}
);
