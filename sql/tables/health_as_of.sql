-- The day on which the last refresh was asked to judge health; no row for the day on which it is read.
create table internal.health_as_of (
    as_of date not null
);
