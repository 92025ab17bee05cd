-- One row per study, station, method, component and unbroken stretch of its monthly series: the trend tests
-- and Sen's slope. A series is never a mix of methods, and is cut at long gaps.
create view trends as
select
    study, station_id, method, source, component, start_month, end_month, n, verdict,
    slope_per_decade_mj_m2, slope_low_mj_m2, slope_high_mj_m2,
    hirsch_slack_z, p_value, seasonal_z, sneyers_u, is_sneyers_significant
from internal.trends;
