-- One row per latitude, calendar month and plane: the Gains of solar_models/tilt.py on the month's mean day.
create table internal.tilt_gains (
    latitude_band double not null,
    calendar_month integer not null,
    azimuth_deg integer not null,
    tilt_deg integer not null,
    global_course double not null,
    diffuse_course double not null,
    sky double not null,
    ground double not null
);
