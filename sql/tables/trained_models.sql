-- One row per trained model of the best series.
create table internal.trained_models (
    name varchar not null,
    -- Its weights and tables as JSON, and their fingerprint.
    content varchar not null,
    version varchar not null,
    -- The fingerprint of the code, settings and upstream model that it was trained with.
    recipe varchar not null,
    -- JSON: the sound days that there were, by station and year.
    census varchar not null
);
