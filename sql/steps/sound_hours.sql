-- The valid radiation of each of `parts`, a station and a local year. A night with none has no row.
select
    part, end_utc,
    {% for name in ("global_mj_m2", "diffuse_mj_m2", "direct_normal_mj_m2") %}
    case when {{ name }} < 0 then 0 else {{ name }} end as {{ name }},
    {% endfor %}
from internal.checked_hours as hours
join parts on parts.station_id = hours.station_id and parts.year = year(date)
where hours.station_id between $first and $last and list_position($stations, hours.station_id) > 0
    and global_mj_m2 is not null and end_utc between $since - 1 and $until + 2;
