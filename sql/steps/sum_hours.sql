-- Checked hours into the local days of some station-years.
-- Each sum is rounded to its terms' own digits, so that it does not depend on the order in which threads add.
{% set components = ["global", "diffuse", "direct_normal"] %}
insert into internal.days_from_hours by name
with hours as (
    select
        *,
        -- Half a digit less, so that exactly the limit is not above it.
        1000 * (raw_global_mj_m2 - extraterrestrial_mj_m2) - 0.05 as excess_kj_m2,
        -- The two readings by daylight.
        if(cloud_tenths is null, null, if(hour(end_utc) in (12, 18), cloud_tenths, null)) as daylight_cloud
    from internal.checked_hours
    left join (
        select station_id, end_utc, global_share, diffuse_share, direct_normal_share, tracker_minutes
        from internal.hours_from_minutes
        where station_id between $first and $last
    ) using (station_id, end_utc)
    where station_id between $first and $last
        and list_position($stations, station_id) > 0
        and date between $since and $until
),

-- An hour summed from minutes counts for the share of it that was measured.
sums as (
    select
        station_id,
        date,
        {% for c in components %}
        sum(case when {{ c }}_mj_m2 < 0 then 0 when {{ c }}_share < 1
            then round({{ c }}_mj_m2 * {{ c }}_share, 6) else {{ c }}_mj_m2 end) as {{ c }}_mj_m2,
        sum(case when {{ c }}_mj_m2 is null then 0 when {{ c }}_share < 1
            then round(extraterrestrial_mj_m2 * {{ c }}_share, 6) else extraterrestrial_mj_m2 end)
            as {{ c }}_mj_m2_covered,
        {% endfor %}
        sum(sunshine_h) as sunshine_h,
        sum(if(sunshine_h is null, 0, extraterrestrial_mj_m2)) as sunshine_h_covered,
        sum(daylight_cloud) as cloud_tenths,
        count(daylight_cloud) as cloud_readings,
        {% for v in day if v.aggregation in ("max", "min") %}
        {{ v.aggregation }}(coalesce({{ v }}, {{ v.extreme_of or "null" }})) as {{ v }},
        count(coalesce({{ v }}, {{ v.extreme_of or "null" }})) as {{ v }}_hours,
        {% endfor %}
        {% for v in day if v.aggregation in ("mean", "total") %}
        sum({{ v }}) as {{ v }},
        count({{ v }}) as {{ v }}_hours,
        {% endfor %}
        count(if(is_noon, global_mj_m2, null)) as noon_hours,
        count(raw_global_mj_m2) - count(global_mj_m2) as rejected_hours,
        count(if(excess_kj_m2 > $excess_kj_m2, true, null)) as excess_hours,
        count(if(excess_kj_m2 > $gross_excess_kj_m2, true, null)) as gross_hours,
        sum(tracker_minutes) as tracker_minutes
    from hours
    group by station_id, date
    -- A file that starts at 00 UTC starts in the evening before, and that evening alone is no day of the record.
    having min(end_utc) < date + 1
),

days as (
    select sums.*, parts.year, network = 'inmet_conventional' as is_three_a_day
    from sums
    join parts on sums.station_id = parts.station_id and year(date) = parts.year
    join internal.stations on sums.station_id = stations.station_id
)

select
    * exclude (is_three_a_day, cloud_readings) replace (
        {% for c in components %}
        round({{ c }}_mj_m2, 6) as {{ c }}_mj_m2,
        round({{ c }}_mj_m2_covered, 6) as {{ c }}_mj_m2_covered,
        {% endfor %}
        round(sunshine_h, 6) as sunshine_h,
        round(sunshine_h_covered, 6) as sunshine_h_covered,
        {% for v in day if v.aggregation == "total" %}
        round({{ v }}, 6) as {{ v }},
        {% endfor %}
        if(cloud_readings = 2, cloud_tenths / 2, null) as cloud_tenths,
        -- Three readings a day miss the extremes, and their mean temperature is not the day's.
        {% for v in day if v.aggregation in ("max", "min") %}
        if(is_three_a_day, null, {{ v }}) as {{ v }},
        {% endfor %}
        if(is_three_a_day, null, round(round(temperature_c, 6) / temperature_c_hours, 2)) as temperature_c,
        -- For the other means, each of the three stands for eight hours.
        {% for v in day if v.aggregation == "mean" and v.name != "temperature_c" %}
        round(round({{ v }}, 6) / {{ v }}_hours, 2) as {{ v }},
        {{ v }}_hours * if(is_three_a_day, 8, 1) as {{ v }}_hours,
        {% endfor %}
    )
from days
order by station_id, date;
