-- One row per station and day of `daily`, with radiation only where the best series may learn from it.
create view internal.sound_days as
select
    * exclude (clearness_index),
    if(is_suspect or extraterrestrial_mj_m2 < 1, null, global_mj_m2 / extraterrestrial_mj_m2) as clearness,
    if(tmax_c > tmin_c, tmax_c - tmin_c, null) as temperature_range_c,
    if(day_length_h > 0 and sunshine_h is not null, least(sunshine_h / day_length_h, 1), null) as relative_sunshine
from daily;
