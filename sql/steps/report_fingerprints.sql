-- By station, a fingerprint of the rows that its page shows. For its many days, those of the stages' parts are used.
-- No page shows the best hours.
with hashed as (
    select regexp_extract(part, '^\[?"([^"]*)"', 1) as station_id, hash(stage_parts) as hash
    from internal.stage_parts
    where stage <> 'best_hourly'
    {% for view in ("fits", "coefficients", "model_ranking", "trends") %}
    union all
    select station_id, hash(shown) from {{ view }} as shown where study = 'default'
    {% endfor %}
    {% for view in ("sensor_periods", "weather_periods", "station_pairs") %}
    union all
    select station_id, hash(shown) from {{ view }} as shown
    {% endfor %}
)

select station_id, sum(hash) from hashed group by station_id;
