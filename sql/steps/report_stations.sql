-- One row per station: what the report's table and the head of its page say.
with winners as (
    select station_id, arg_min(model, scale) as winner
    from model_ranking
    where study = $study and is_winner and component = 'global'
    group by station_id
)

select
    stations.*,
    health.* exclude (station_id, name, state, network, is_simulated),
    normals.* exclude (station_id, is_simulated),
    variability.year_count as varying_years, p50_kwh_m2, p90_kwh_m2, variation_pct, is_short_record,
    tilt_deg, azimuth_deg, tilted_total_kwh_m2, gain_pct,
    winner
from stations
left join station_health as health using (station_id)
left join normals_annual as normals using (station_id)
left join variability using (station_id)
left join best_tilt using (station_id)
left join winners using (station_id)
order by station_id;
