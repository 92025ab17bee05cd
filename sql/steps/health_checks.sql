-- One row per station and asset check that lists it, worst first. A confirmed period is left out. Stations that
-- have ended count for their sensors, and for the rest too in an archive, where none is running.
with problems as (
    select
        station_id, check_name, min(gravity) as gravity, max(size) as size,
        flatten(list(subjects)) as subjects,
        string_agg(reason, ' ' order by gravity, since_date, kind, reason) as reason
    from problems_now
    where is_confirmed is not true and (not has_ended or check_name = 'sensors' or $is_archive)
    group by station_id, check_name
),

news as (
    select station_id, list(subject) as subjects from internal.health_changes where change = 'new' group by station_id
)

select
    check_name, station_id, name, is_simulated, reason,
    coalesce(list_has_any(problems.subjects, news.subjects), false) as is_new
from problems
join stations using (station_id)
left join news using (station_id)
left join internal.dependent_days using (station_id)
order by is_new desc, gravity, coalesce(dependent_days, 0) desc, size desc, station_id;
