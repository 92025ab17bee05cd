-- One row per month of each series in trends: its value, and the two curves of the sequential Mann-Kendall
-- test.
create view trend_curves as
select study, station_id, method, component, start_month, month, value_mj_m2, forward_u, backward_u
from internal.trend_curves;
