-- One row per station and calendar month: the mean of the best series over the whole months of its record. The
-- 90% interval is of the long-term mean: it has the errors of the estimates, of a short record and of the pyranometer.
create view normals_monthly as
with means as (
    select
        station_id, calendar_month, usual_days,
        count(*) as year_count,
        min(year(month))::integer as first_year,
        max(year(month))::integer as last_year,
        round(avg(global_mj_m2), 8) as global_mj_m2,
        round(avg(diffuse_mj_m2), 8) as diffuse_mj_m2,
        round(avg(direct_normal_mj_m2), 8) as direct_normal_mj_m2,
        round(avg(estimated_share), 8) as estimated_share
    from internal.whole_months
    group by all
),

-- A site's error in one season lasts from year to year too. A month usually varies by 8% between years.
errors as (
    select
        station_id, calendar_month,
        1.645 * sqrt(
            pow(avg(permanent), 2) * 1.4 + avg(pow(error, 2) - 1.4 * pow(permanent, 2)) / count(*)
            + (count(*) * var_pop(global_mj_m2) + 4 * pow(0.08 * avg(global_mj_m2), 2)) / (count(*) + 3) / count(*)
            + pow(max(pyranometer_error) * avg(global_mj_m2), 2)
        ) as reach
    from internal.month_errors
    cross join internal.resource_settings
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
    is_simulated,
    round(greatest(global_mj_m2 - reach, 0), 4) as low_mj_m2,
    round(global_mj_m2 + reach, 4) as high_mj_m2,
    round(greatest(global_mj_m2 - reach, 0) * usual_days / 3.6, 2) as total_low_kwh_m2,
    round((global_mj_m2 + reach) * usual_days / 3.6, 2) as total_high_kwh_m2
from means
join errors using (station_id, calendar_month)
join stations using (station_id);
