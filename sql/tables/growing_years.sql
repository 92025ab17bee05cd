-- One row per station with raw hours in its last year: the fingerprints of that year's twelve months.
create table internal.growing_years (
    station_id varchar not null,
    year smallint not null,
    months varchar not null
);
