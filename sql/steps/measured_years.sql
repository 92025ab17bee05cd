-- Each station and year with sound days, and a fingerprint of each month's.
select
    station_id, year,
    [
        {% for month in range(1, 13) %}
        sum(hash) filter (month = {{ month }}),
        {% endfor %}
    ]::varchar[]
from (
    select station_id, year, month(date) as month, sum(hash(date, global_mj_m2, diffuse_mj_m2, direct_normal_mj_m2)) as hash
    from internal.sound_measurements
    group by all
)
group by station_id, year;
