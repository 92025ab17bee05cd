-- In each of `parts`, the radiation of the days that only lack some hours, outside suspect periods.
with partial as (
    select part, station_id, date
    from internal.days
    join (select part, station_id, year as part_year from parts) using (station_id)
    anti join internal.suspect_days using (station_id, date)
    where station_id between $first and $last and list_position($stations, station_id) > 0
        and date between $since and $until and year(date) = part_year
        and missing_reason in ('incomplete_day', 'no_noon')
)

select
    part, end_utc,
    {% for name in ("global_mj_m2", "diffuse_mj_m2", "direct_normal_mj_m2") %}
    case when {{ name }} < 0 then 0 else {{ name }} end as {{ name }},
    {% endfor %}
from internal.checked_hours
join partial using (station_id, date)
where station_id between $first and $last and list_position($stations, station_id) > 0
    and global_mj_m2 is not null and end_utc between $since - 1 and $until + 2;
