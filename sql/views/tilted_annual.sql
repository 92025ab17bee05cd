-- One row per station and plane: the normal year of tilted_monthly.
create view tilted_annual as
with years as (
    select station_id, azimuth_deg, tilt_deg, round(sum(tilted_total_kwh_m2), 8) as total
    from tilted_monthly
    group by all
)

select
    station_id, azimuth_deg, tilt_deg,
    round(total * 3.6 / 365.25, 4) as tilted_mj_m2,
    round(total / 365.25, 4) as tilted_kwh_m2,
    round(total, 4) as tilted_total_kwh_m2,
    round(100 * total / total_kwh_m2 - 100, 2) as gain_pct,
    estimated_share,
    is_simulated,
    round(total * total_low_kwh_m2 / total_kwh_m2, 2) as tilted_total_low_kwh_m2,
    round(total * total_high_kwh_m2 / total_kwh_m2, 2) as tilted_total_high_kwh_m2
from years
join normals_annual using (station_id);
