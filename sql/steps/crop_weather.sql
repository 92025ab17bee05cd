-- A station's days in the best series, with its own weather. Crop models stop where Tmax is not above Tmin, so
-- such a pair counts as missing.
select
    date, best.global_mj_m2, best.method,
    case when round(tmax_c, 1) > round(tmin_c, 1) then tmax_c end as tmax_c,
    case when round(tmax_c, 1) > round(tmin_c, 1) then tmin_c end as tmin_c,
    rain_mm, dew_point_c, humidity_max_pct, wind_speed_m_s
from best_daily as best
left join (select * from daily where station_id = $station) using (station_id, date)
where station_id = $station
order by date;
