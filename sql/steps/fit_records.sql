-- For each row of `sites`, its days and months: its own sunshine and cloud, its thermometer's weather, and
-- the radiation of its reference station. A value that may not be fitted on is left out, but not its day.
{% set inputs = model_inputs | select("in", day | map("string") | list) | list %}
{% set weather = inputs | reject("in", ("sunshine_h", "cloud_tenths")) | list %}
with needed as (
    select unnest([station_id, reference_id, thermometer_id]) as station_id from sites
),

measured as (
    select 'daily' as scale, station_id, date, global_mj_m2, diffuse_mj_m2, is_suspect, {{ inputs | join(", ") }}
    from daily semi join needed using (station_id)
    union all
    select 'monthly', station_id, month, global_mj_m2, diffuse_mj_m2, is_suspect, {{ inputs | join(", ") }}
    -- A model reads a month's means per day.
    from (select * replace (rain_mm / day(last_day(month)) as rain_mm) from monthly)
    semi join needed using (station_id)
),

records as materialized (
    select
        measured.* replace (
            {% for name in inputs %}
            if($exclude_suspect and list_contains(variables, '{{ name }}'), null, {{ name }}) as {{ name }},
            {% endfor %}
        )
    from measured
    left join internal.suspect_weather using (station_id, scale, date)
),

-- Most sites are their own reference and thermometer, and need no join.
radiation as (
    select site, scale, date, global_mj_m2, is_suspect
    from sites
    join records on records.station_id = reference_id and reference_id <> sites.station_id
),

weather as (
    select site, scale, date, {{ weather | join(", ") }}
    from sites
    join records on records.station_id = thermometer_id and thermometer_id <> sites.station_id
),

joined as (
    select
        site, scale, date, sunshine_h, cloud_tenths,
        if(station_id = reference_id, own.global_mj_m2, radiation.global_mj_m2) as global_mj_m2,
        -- A diffuse fit belongs to the station that measured it.
        if(station_id = reference_id, diffuse_mj_m2, null) as diffuse_mj_m2,
        {% for name in weather %}
        if(station_id = thermometer_id, own.{{ name }}, weather.{{ name }}) as {{ name }},
        {% endfor %}
        not ($exclude_suspect and if(station_id = reference_id, own.is_suspect, radiation.is_suspect))
            and date between coalesce(start_date, date) and coalesce(end_date, date) as is_usable
    from sites
    join records as own using (station_id)
    left join radiation using (site, scale, date)
    left join weather using (site, scale, date)
)

select * exclude (is_usable) replace (
    if(is_usable, global_mj_m2, null) as global_mj_m2, if(is_usable, diffuse_mj_m2, null) as diffuse_mj_m2
)
from joined
order by scale, site, date;
