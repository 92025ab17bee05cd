-- One row per fact that the warehouse keeps about itself, such as its schema version.
create table internal.notes (key varchar primary key, value varchar not null);
