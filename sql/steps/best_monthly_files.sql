-- The `wanted` stations' months that come from a monthly file.
select
    part, month,
    if(is_suspect, null, global_mj_m2 / nullif(extraterrestrial_mj_m2, 0)) as clearness,
    relative_sunshine,
    if(tmax_c > tmin_c, tmax_c - tmin_c, null) as temperature_range_c
from internal.screened_months
join (select station_id, month, is_suspect from monthly) using (station_id, month)
join wanted using (station_id)
where origin = 'file' and month between $since and $until;
