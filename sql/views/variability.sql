-- One row per station with three whole years or more: how its annual total varies, and the totals that half
-- (P50) and nine in ten (P90) of years exceed if they are normally distributed. A year with over a tenth of its
-- days from climatology is left out, since it would hide the variation.
create view variability as
with spread as (
    select
        station_id, is_simulated,
        count(*) as year_count,
        min(year) as first_year,
        max(year) as last_year,
        avg(total_kwh_m2) as mean,
        stddev_samp(total_kwh_m2) as sd,
        min(total_kwh_m2) as lowest_kwh_m2,
        max(total_kwh_m2) as highest_kwh_m2,
        avg(estimated_share) as estimated_share
    from annual_totals
    where climatology_share <= 0.1
    group by all
    having count(*) >= 3
)

select
    station_id, year_count, first_year, last_year,
    round(mean, 1) as p50_kwh_m2,
    round(mean - 1.28155 * sd, 1) as p90_kwh_m2,
    round(3.6 * mean, 1) as p50_mj_m2,
    round(3.6 * (mean - 1.28155 * sd), 1) as p90_mj_m2,
    round(sd, 1) as sd_kwh_m2,
    round(100 * sd / mean, 2) as variation_pct,
    lowest_kwh_m2, highest_kwh_m2,
    round(estimated_share, 4) as estimated_share,
    year_count < 10 as is_short_record,
    is_simulated
from spread;
