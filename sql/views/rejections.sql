-- One row per rejected value and rule, with the raw value.
create view rejections as
select station_id, level, date, end_utc, variable, value, rule
from internal.flags;
