-- One row per station that has a normal for all twelve months: those normals, weighted by the months' lengths.
create view normals_annual as
with lengths as (
    select distinct calendar_month, usual_days from internal.whole_months
)

select
    station_id,
    min(year_count) as year_count,
    min(first_year) as first_year,
    max(last_year) as last_year,
    round(sum(global_mj_m2 * usual_days) / 365.25, 4) as global_mj_m2,
    round(sum(global_mj_m2 * usual_days) / 365.25 / 3.6, 4) as global_kwh_m2,
    round(sum(global_mj_m2 * usual_days), 2) as total_mj_m2,
    round(sum(global_mj_m2 * usual_days) / 3.6, 2) as total_kwh_m2,
    round(sum(diffuse_mj_m2 * usual_days) / 365.25, 4) as diffuse_mj_m2,
    round(sum(direct_normal_mj_m2 * usual_days) / 365.25, 4) as direct_normal_mj_m2,
    round(sum(estimated_share * usual_days) / 365.25, 4) as estimated_share,
    is_simulated
from normals_monthly
join lengths using (calendar_month)
group by station_id, is_simulated
having count(*) = 12;
