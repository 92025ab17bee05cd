-- One row per station and calendar month: the mean of the best series over the whole months of its record.
create view normals_monthly as
with means as (
    select
        station_id, calendar_month, usual_days,
        count(*) as year_count,
        min(year(month))::integer as first_year,
        max(year(month))::integer as last_year,
        avg(global_mj_m2) as global_mj_m2,
        avg(diffuse_mj_m2) as diffuse_mj_m2,
        avg(direct_normal_mj_m2) as direct_normal_mj_m2,
        avg(estimated_share) as estimated_share
    from internal.whole_months
    group by all
)

select
    station_id, calendar_month, year_count, first_year, last_year,
    round(global_mj_m2, 4) as global_mj_m2,
    round(global_mj_m2 / 3.6, 4) as global_kwh_m2,
    round(global_mj_m2 * usual_days, 2) as total_mj_m2,
    round(global_mj_m2 * usual_days / 3.6, 2) as total_kwh_m2,
    round(diffuse_mj_m2, 4) as diffuse_mj_m2,
    round(direct_normal_mj_m2, 4) as direct_normal_mj_m2,
    round(estimated_share, 4) as estimated_share,
    is_simulated
from means
join stations using (station_id);
