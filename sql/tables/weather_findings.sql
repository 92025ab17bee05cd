-- One row per finding of the weather checks, before the user's verdicts. Impossible days of radiation are here too.
create table internal.weather_findings (
    station_id varchar not null,
    is_closed boolean not null default false,
    variable varchar not null,
    start_date date not null,
    end_date date not null,
    kind varchar not null,
    evidence varchar not null,
    is_suspect boolean not null
);
