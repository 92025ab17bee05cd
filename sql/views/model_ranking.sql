-- One row per study, station, component, scale and candidate (a model, source and grouping), all scored on
-- the same held-out days or months. The winner is the simplest plausible candidate that none beats beyond
-- noise, so it need not have rank 1.
create view model_ranking as
select
    study, station_id, reference_station_id, component, scale, model, source, grouping,
    row_number() over (candidates order by rmse_mj_m2, fitted_coefficients, model, source, grouping) as rank,
    is_winner,
    max(model) filter (where is_winner) over candidates as winner,
    n, rmse_mj_m2, rmse_pct, mbe_mj_m2,
    round(
        100 - 100 * rmse_mj_m2 / nullif(min(rmse_mj_m2) filter (where model = 'climatology') over candidates, 0), 2
    ) as skill_pct,
    fitted_coefficients, is_plausible
from internal.rankings
window candidates as (partition by study, station_id, component, scale);
