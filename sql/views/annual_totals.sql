-- One row per station and calendar year that the best series covers whole. The 90% interval has the errors of
-- the estimates, and that of the pyranometer on the measured days.
create view annual_totals as
with years as (
    select
        station_id,
        year(date)::integer as year,
        count(*) as days,
        round(sum(global_mj_m2), 8) as total_mj_m2,
        round(avg(diffuse_mj_m2), 8) as diffuse_mj_m2,
        round(avg(direct_normal_mj_m2), 8) as direct_normal_mj_m2,
        count_if(method in ('measured', 'same_site')) as pyranometer_days,
        count_if(method <> 'measured') as estimated_days,
        count_if(method = 'climatology') as climatology_days
    from internal.best_days
    group by all
),

bounded as (
    select
        years.*,
        1.645 * sqrt(
            pow(permanent, 2) + pow(passing, 2) + pow(pyranometer_error * total_mj_m2 * pyranometer_days / days, 2)
        ) as reach
    from years
    join internal.year_errors using (station_id, year)
    cross join internal.resource_settings
)

select
    station_id, year,
    round(total_mj_m2 / days, 4) as global_mj_m2,
    round(total_mj_m2 / days / 3.6, 4) as global_kwh_m2,
    round(total_mj_m2, 2) as total_mj_m2,
    round(total_mj_m2 / 3.6, 2) as total_kwh_m2,
    round(estimated_days / days, 4) as estimated_share,
    round(climatology_days / days, 4) as climatology_share,
    is_simulated,
    round((total_mj_m2 - reach) / days, 4) as low_mj_m2,
    round((total_mj_m2 + reach) / days, 4) as high_mj_m2,
    round((total_mj_m2 - reach) / 3.6, 2) as total_low_kwh_m2,
    round((total_mj_m2 + reach) / 3.6, 2) as total_high_kwh_m2,
    round(diffuse_mj_m2, 4) as diffuse_mj_m2,
    round(direct_normal_mj_m2, 4) as direct_normal_mj_m2
from bounded
join stations using (station_id);
