-- One row per station with three whole years or more: how its annual total varies, and the totals that half
-- (P50) and nine in ten (P90) of years exceed if they are normally distributed. A year with over a tenth of its
-- days from climatology is left out, since it would hide the variation. The total P90 also counts the errors of P50.
create view variability as
with spread as (
    select
        station_id, is_simulated,
        count(*) as year_count,
        min(year) as first_year,
        max(year) as last_year,
        round(avg(total_kwh_m2), 8) as mean,
        stddev_samp(total_kwh_m2) as sd,
        min(total_kwh_m2) as lowest_kwh_m2,
        max(total_kwh_m2) as highest_kwh_m2,
        round(avg(estimated_share), 8) as estimated_share,
        sqrt(pow(avg(permanent), 2) + avg(pow(passing, 2)) / count(*)) / avg(total_mj_m2) as held_out_error
    from annual_totals
    join internal.year_errors using (station_id, year)
    where climatology_share <= 0.1
    group by all
    having count(*) >= 3
),

-- Held-out errors were found against pyranometers, so they hold those instruments' own 2%, which must count once.
parts as (
    select
        spread.*,
        variation as weather,
        variation / sqrt(spread.year_count) as record,
        sqrt(greatest(pow(held_out_error, 2) - pow(0.02 * estimated_share, 2), pow(held_out_error / 2, 2))) as estimation,
        pyranometer_error as pyranometer
    from spread
    join internal.year_to_year using (station_id)
    cross join internal.resource_settings
),

totals as (
    select
        *,
        sqrt(pow(record, 2) + pow(estimation, 2) + pow(pyranometer, 2)) as of_mean,
        sqrt(pow(weather, 2) + pow(of_mean, 2)) as total
    from parts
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
    is_simulated,
    round(mean * (1 - 1.28155 * total), 1) as p90_total_kwh_m2,
    round(3.6 * mean * (1 - 1.28155 * total), 1) as p90_total_mj_m2,
    {% for part in ("total", "weather", "record", "estimation", "pyranometer") %}
    round(100 * {{ part }}, 2) as {{ part }}_uncertainty_pct,
    {% endfor %}
    round(mean * (1 - 1.645 * of_mean), 1) as p50_low_kwh_m2,
    round(mean * (1 + 1.645 * of_mean), 1) as p50_high_kwh_m2
from totals;
