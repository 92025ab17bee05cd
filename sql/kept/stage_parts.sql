-- One row per part of a stage's result, such as a station or a station-year: what it was made from.
create table internal.stage_parts (stage varchar not null, part varchar not null, fingerprint varchar not null);
