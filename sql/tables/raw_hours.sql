-- One row per station and hour: the merged files' values, before any rule.
create table internal.raw_hours (
    station_id varchar not null,
    year smallint not null,
    end_utc timestamp not null,
    date date not null,
    extraterrestrial_mj_m2 double,
    top_elevation_deg double,
    is_noon boolean,
    {% for v in hour %}
    {{ v }} double,
    {% endfor %}
    -- Set where a correction applies: the global radiation as the file gave it, and the hours added to its stamp.
    reported_global double,
    clock_shift_h double
);
