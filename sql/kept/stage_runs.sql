-- One row per stage that is up to date: what it was made from, and the checks that it ended with.
create table internal.stage_runs (stage varchar not null, version varchar not null, checks varchar not null);
