-- One row per station and calendar year that the best series covers whole.
create view annual_totals as
with years as (
    select
        station_id,
        year(date)::integer as year,
        count(*) as days,
        sum(global_mj_m2) as total_mj_m2,
        count_if(method <> 'measured') as estimated_days,
        count_if(method = 'climatology') as climatology_days
    from internal.best_days
    group by all
)

select
    station_id, year,
    round(total_mj_m2 / days, 4) as global_mj_m2,
    round(total_mj_m2 / days / 3.6, 4) as global_kwh_m2,
    round(total_mj_m2, 2) as total_mj_m2,
    round(total_mj_m2 / 3.6, 2) as total_kwh_m2,
    round(estimated_days / days, 4) as estimated_share,
    round(climatology_days / days, 4) as climatology_share,
    is_simulated
from years
join stations using (station_id)
where days = dayofyear(make_date(year, 12, 31));
