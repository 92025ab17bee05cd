-- The mean components of a study's tested series, by station and calendar month.
with means as (
    select
        station_id, month(month) as month,
        avg(value_mj_m2) filter (component = 'global') as global,
        avg(value_mj_m2) filter (component = 'diffuse') as diffuse
    from trend_curves
    where study = ?
    group by all
)

select
    *, global - diffuse as direct,
    100 * diffuse / global as "diffuse %", 100 - 100 * diffuse / global as "direct %"
from means
order by station_id, month;
