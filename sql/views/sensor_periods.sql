-- One row per period in which a station's radiation was low, high, drifting, capped or clock-shifted, and per
-- move of a station. Periods may overlap. Those that are suspect stay out of fits and of the best series.
create view sensor_periods as
select
    station_id, stations.is_simulated, periods.start_date, periods.end_date, periods.kind, periods.ratio,
    periods.shift_h, periods.is_suspect, periods.review, periods.evidence
from internal.sensor_periods as periods
join stations using (station_id);
