-- One row per station and hour, with rejected values and suspect weather taken out.
{% set judged_with = {
    "dew_point_max_c": "dew_point_c", "dew_point_min_c": "dew_point_c", "wind_gust_m_s": "wind_speed_m_s",
} %}
create view internal.screened_hours as
select
    checked_hours.* replace (
        {% for v in hour if not v.name.endswith("_mj_m2") %}
        case when variables is not null and list_contains(variables, '{{ judged_with.get(v.name, v) }}')
            then null else {{ v }} end as {{ v }},
        {% endfor %}
    )
from internal.checked_hours
left join (select * from internal.suspect_weather where scale = 'daily') using (station_id, date);
