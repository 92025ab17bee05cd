-- The days of `parts` before the day rules: one row per day summed from hours, and one per day that a file
-- gives as such.
{% set sunlit = ["global_mj_m2", "diffuse_mj_m2", "direct_normal_mj_m2", "sunshine_h"] %}
with days as (
    select 'hours' as origin, *
    from internal.days_from_hours
    where station_id between $first and $last and list_position($stations, station_id) > 0
        and date between $since and $until
    union all by name
    select 'file' as origin, * exclude (reported_global)
    from internal.raw_days
    where station_id between $first and $last and list_position($stations, station_id) > 0
        and date between $since and $until
),

shares as (
    select
        days.*,
        extraterrestrial_mj_m2,
        day_length_h,
        -- In polar night there is nothing to cover.
        {% for v in sunlit %}
        {{ v }}_covered / nullif(extraterrestrial_mj_m2, 0) as {{ v }}_share,
        {% endfor %}
    from days
    semi join parts using (station_id, year)
    join calendar on days.station_id = calendar.station_id and dayofyear(date) = day_of_year
)

-- The part of the day that was not measured is scaled in.
select
    * replace (
        {% for v in sunlit %}
        round({{ v }} / nullif(least(coalesce({{ v }}_share, 1), 1), 0), 4) as {{ v }},
        round(if({{ v }}_share > 1, 1, {{ v }}_share), 4) as {{ v }}_share,
        {% endfor %}
        if(extraterrestrial_mj_m2 > 0, noon_hours, null) as noon_hours
    )
from shares;
