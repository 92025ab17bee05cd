-- One row per station and day of its site's record: the weather, as that station would have measured it.
create table internal.best_weather (
    station_id varchar not null,
    is_closed boolean not null default false,
    date date not null,
    -- False on the days that only another station of the site covers.
    is_own_record boolean not null,
    {% for name, unit in (
        ("tmax", "c"), ("tmin", "c"), ("temperature", "c"), ("dew_point", "c"), ("humidity", "pct"),
        ("wind_speed", "m_s"), ("rain", "mm"),
    ) %}
    {{ name }}_{{ unit }} double not null,
    {{ name }}_low_{{ unit }} double not null,
    {{ name }}_high_{{ unit }} double not null,
    {{ name }}_method varchar not null,
    {% endfor %}
);
