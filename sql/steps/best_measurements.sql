-- What the `wanted` stations' sound sensors measured: whole days, and days that only lack some hours.
-- `diffuse` and `direct_normal` are the sums of a day's hours, as shares of global.
with partial as (
    select station_id, date, part_mj_m2, part_share
    from internal.hourly_weather_days
    semi join wanted using (station_id)
    where part_share is not null and date between $since and $until
)

select
    part, date, global_mj_m2, daily.diffuse_mj_m2, daily.direct_normal_mj_m2, part_mj_m2, part_share,
    summed.diffuse_mj_m2 / nullif(global_mj_m2, 0) as diffuse,
    summed.direct_normal_mj_m2 / nullif(global_mj_m2, 0) as direct_normal
from daily
join wanted using (station_id)
left join partial using (station_id, date)
left join internal.summed_components as summed using (station_id, date)
where date between $since and $until
    and not is_suspect and (missing_reason is null or missing_reason in ('incomplete_day', 'no_noon'));
