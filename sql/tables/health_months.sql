-- One row per station and month with a row in any file: what `station_health` needs, free of the clock.
create table internal.health_months (
    station_id varchar not null,
    month date not null,
    last_data_date date,
    -- The last day with any radiation, valid or not.
    last_radiation_date date,
    radiation_days tinyint not null,
    sunshine_days tinyint not null,
    temperature_days tinyint not null,
    humidity_days tinyint not null,
    rain_days tinyint not null,
    wind_days tinyint not null,
    pressure_days tinyint not null,
    rejected_days tinyint not null,
    radiation_rejected_days tinyint not null
);
