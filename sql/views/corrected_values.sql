-- One row per global radiation value that corrections.toml scaled or moved, with what its file said.
create view corrected_values as
with corrected as (
    select station_id, 'minute' as level, date, end_utc, 'global_w_m2' as variable, global_w_m2 as value,
        reported_global, clock_shift_h
    from internal.raw_minutes
    union all
    select station_id, 'hour', date, end_utc, 'global_mj_m2', global_mj_m2, reported_global, clock_shift_h
    from internal.raw_hours
    union all
    select station_id, 'day', date, null, 'global_mj_m2', global_mj_m2, reported_global, null
    from internal.raw_days
    union all
    select station_id, 'month', month, null, 'global_mj_m2', global_mj_m2, reported_global, null
    from internal.raw_months
)

select
    station_id, level, date, end_utc, variable, value,
    coalesce(reported_global, value) as reported_value,
    end_utc - to_hours(coalesce(clock_shift_h, 0)::integer) as reported_end_utc
from corrected
where reported_global is not null or clock_shift_h is not null;
