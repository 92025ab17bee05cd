-- One row per station and hour, with rejected values taken out.
create view internal.checked_hours as
with rejected as (
    select station_id, end_utc, list(variable) as variables
    from internal.flags
    where level = 'hour'
    group by station_id, end_utc
)

select
    station_id, year, end_utc, date, extraterrestrial_mj_m2, is_noon,
    -- The first test is far quicker, and settles nearly every row.
    {% for v in hour %}
    case when variables is not null and list_contains(variables, '{{ v }}') then null else {{ v }} end as {{ v }},
    {% endfor %}
    raw_hours.global_mj_m2 as raw_global_mj_m2
from internal.raw_hours
left join rejected using (station_id, end_utc);
