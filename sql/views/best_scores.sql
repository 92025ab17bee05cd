-- One row per scope (a station, a region, a distance band or the network), method, way of holding out and scale:
-- how the best series' estimates did on sound measurements that they had not seen. Errors are pooled over the
-- scope. Stations that share a site are scored once, under the first. Open years are left out where a
-- fit to the closed ones serves.
create view best_scores as
with errors as (
    select best_errors.*, stations.region, stations.is_simulated
    from internal.best_errors
    inner join stations using (station_id)
)

select
    case
        when grouping(station_id) = 0 then 'station'
        when grouping(region) = 0 then 'region'
        when grouping(distance_band) = 0 then 'distance'
        else 'network'
    end as scope,
    station_id,
    region,
    distance_band,
    method,
    held_out,
    scale,
    count(distinct station_id)::integer as station_count,
    sum(n)::bigint as n,
    round(sqrt(sum(squared_error_sum) / sum(n)), 3) as rmse_mj_m2,
    round(100 * sqrt(sum(squared_error_sum) * sum(n)) / sum(measured_sum), 2) as rmse_pct,
    round(sum(error_sum) / sum(n), 3) as mbe_mj_m2,
    case when sum(width_sum) > 0 then round(100 * sum(covered) / sum(n), 1) end as coverage_pct,
    nullif(round(sum(width_sum) / sum(n), 3), 0) as interval_width_mj_m2,
    is_simulated
from errors
group by is_simulated, method, held_out, scale, grouping sets ((station_id, region), (region), (distance_band), ());
