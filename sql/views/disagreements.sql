-- One row per value that lost to a different value for the same station, time and variable in another file.
create view disagreements as
select station_id, level, date, end_utc, variable, used_value, used_path, other_value, other_path
from internal.disagreements;
