-- One row per file on disk that was read: enough to tell without opening it that it has not changed.
create table internal.scans (
    container varchar not null,
    signature varchar not null,
    -- The readers and limits that refused something in it; NULL if nothing was refused.
    refused_by varchar
);
