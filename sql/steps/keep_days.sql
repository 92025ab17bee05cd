-- Stores the days that the rules have seen, without the values that they flagged.
-- A station's own hours come before a daily file, except where they are three readings a day.
insert into internal.days by name
with rejected as (
    select
        station_id, origin, date,
        list(variable) as variables,
        arg_min(rule, list_position($rule_order, rule)) filter (variable = 'global_mj_m2') as global_rule
    from day_flags
    group by station_id, origin, date
),

checked as (
    select
        station_id, date, extraterrestrial_mj_m2, day_length_h,
        (origin = 'hours') = (network = 'inmet_conventional') as is_fallback,
        coalesce(global_rule, if(rejected_hours > 0, 'hours_rejected', null)) as reason,
        global_mj_m2_share as measured_share,
        {% for v in day %}
        case when list_contains(variables, '{{ v }}') then null else {{ v }} end as {{ v }},
        {% endfor %}
    from candidates
    join internal.stations using (station_id)
    left join rejected using (station_id, origin, date)
),

chosen as (
    select
        station_id, date, extraterrestrial_mj_m2, day_length_h,
        coalesce(best.reason, spare.reason, 'no_data') as reason,
        case
            when best.global_mj_m2 is not null then best.measured_share
            when spare.global_mj_m2 is not null then spare.measured_share
            else coalesce(best.measured_share, spare.measured_share)
        end as measured_share,
        {% for v in day %}
        coalesce(best.{{ v }}, spare.{{ v }}) as {{ v }},
        {% endfor %}
    from (from checked where not is_fallback) as best
    full join (from checked where is_fallback) as spare
        using (station_id, date, extraterrestrial_mj_m2, day_length_h)
)

select
    * exclude (reason),
    round(global_mj_m2 / nullif(extraterrestrial_mj_m2, 0), 4) as clearness_index,
    if(global_mj_m2 is null, reason, null) as missing_reason
from chosen
order by station_id, date;
