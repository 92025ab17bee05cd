-- One row per station and hour that has minutes, summed from those that passed the rules.
create table internal.hours_from_minutes (
    station_id varchar not null,
    year smallint not null,
    end_utc timestamp not null,
    {% for v in hour %}
    {{ v }} double,
    {% endfor %}
    -- The share of the hour's H0 that was measured, and the minutes in which the tracker stood still.
    global_share double,
    diffuse_share double,
    direct_normal_share double,
    tracker_minutes double
);
