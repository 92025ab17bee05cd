-- One row per station that has a normal for all twelve months: those normals, weighted by the months' lengths. The
-- 90% interval is of the long-term mean: it has the errors of the estimates, of a short record and of the pyranometer.
create view normals_annual as
with lengths as (
    select distinct calendar_month, usual_days from internal.whole_months
),

means as (
    select
        station_id, is_simulated,
        min(year_count) as year_count,
        min(first_year) as first_year,
        max(last_year) as last_year,
        round(sum(global_mj_m2 * usual_days), 8) as total,
        round(sum(diffuse_mj_m2 * usual_days), 8) as diffuse,
        round(sum(direct_normal_mj_m2 * usual_days), 8) as direct_normal,
        round(sum(estimated_share * usual_days), 8) as estimated_days
    from normals_monthly
    join lengths using (calendar_month)
    group by station_id, is_simulated
    having count(*) = 12
),

estimation as (
    select
        station_id,
        pow(avg(permanent), 2) + (12 * pow(avg(yearly), 2) + avg(pow(own, 2))) / count(*) as variance
    from internal.month_errors
    group by station_id
),

bounded as (
    select
        means.*,
        total / 365.25 as mean,
        1.645 * sqrt(
            variance
            + pow(total / 365.25, 2)
                * (pow(coalesce(variation, 0.03), 2) / coalesce(varying.year_count, 1) + pow(pyranometer_error, 2))
        ) as reach
    from means
    join estimation using (station_id)
    left join internal.year_to_year as varying using (station_id)
    cross join internal.resource_settings
)

select
    station_id, year_count, first_year, last_year,
    round(mean, 4) as global_mj_m2,
    round(mean / 3.6, 4) as global_kwh_m2,
    round(total, 2) as total_mj_m2,
    round(total / 3.6, 2) as total_kwh_m2,
    round(diffuse / 365.25, 4) as diffuse_mj_m2,
    round(direct_normal / 365.25, 4) as direct_normal_mj_m2,
    round(estimated_days / 365.25, 4) as estimated_share,
    is_simulated,
    round(greatest(mean - reach, 0), 4) as low_mj_m2,
    round(mean + reach, 4) as high_mj_m2,
    round(greatest(mean - reach, 0) * 365.25 / 3.6, 2) as total_low_kwh_m2,
    round((mean + reach) * 365.25 / 3.6, 2) as total_high_kwh_m2
from bounded;
