-- One row per scope (a station or the network), variable, method and way of holding out: how the estimates of
-- best_weather did on sound measurements that they had not seen. Errors are pooled over the scope. Open years are
-- left out where a fit to the closed ones serves.
create view weather_scores as
select
    case when grouping(station_id) = 0 then 'station' else 'network' end as scope,
    station_id,
    variable,
    method,
    held_out,
    count(distinct station_id)::integer as station_count,
    sum(n)::bigint as n,
    round(sqrt(sum(squared_error_sum) / sum(n)), 3) as rmse,
    round(sum(error_sum) / sum(n), 3) as mbe,
    round(sum(measured_sum) / sum(n), 3) as measured_mean,
    round(100 * sum(covered) / sum(n), 1) as coverage_pct,
    round(sum(width_sum) / sum(n), 3) as interval_width,
    round(100 * sum(measured_wet) / sum(n), 1) as measured_wet_pct,
    round(100 * sum(estimated_wet) / sum(n), 1) as estimated_wet_pct,
    is_simulated
from internal.weather_errors
inner join stations using (station_id)
group by is_simulated, variable, method, held_out, grouping sets ((station_id), ());
