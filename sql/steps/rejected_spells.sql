-- One row per rule and changed station: its counts, and its latest runs of days with a rejection of one variable.
with days as (
    select
        rule, station_id, variable, date,
        count(*) as n, min(value) as least, max(value) as most, min(end_utc) as first_utc, max(end_utc) as last_utc,
        date - (row_number() over (partition by rule, station_id, variable order by date))::integer as spell
    from internal.flags
    where station_id in $changed
    group by rule, station_id, variable, date
),

spells as (
    select
        rule, station_id, variable, sum(n) as n, min(date) as first, max(date) as last, min(least) as least,
        max(most) as most, min(first_utc) as first_utc, max(last_utc) as last_utc
    from days
    group by rule, station_id, variable, spell
)

select
    rule, station_id, name, state, is_simulated,
    sum(n) as n, min(first) as first, max(last) as last, count(*) as spell_count,
    list(distinct variable order by variable) as variables,
    max_by(
        [
            coalesce(strftime(first_utc, '%Y-%m-%d %H:%M'), first::varchar),
            coalesce(strftime(last_utc, '%Y-%m-%d %H:%M'), last::varchar),
            variable, n::varchar, printf('%.5g', least), printf('%.5g', most)
        ],
        (last, first, variable),
        $most
    ) as latest
from spells
join internal.stations using (station_id)
group by rule, station_id, name, state, is_simulated
order by n desc, station_id;
