-- One row per scored fit and sample. Validation scores are of data that the fit did not see; calibration
-- scores are of the data that it was fitted on. A grouped fit is scored by period, and whole as period 'all'.
create view metrics as
select
    study, station_id, reference_station_id, model, source, scale, grouping, period, split, sample,
    quantity, n, mbe, mae, max_error, rmse, mbe_pct, rmse_pct, r, r2, nse, slope, intercept, d, c, crm,
    c_class, c_class_pt, r_class, r_class_pt, rmse_pct_class, rmse_pct_class_pt, nse_class, nse_class_pt,
    is_accepted,
    observed_min, observed_max, observed_mean, observed_sd,
    estimated_min, estimated_max, estimated_mean, estimated_sd
from internal.metrics;
