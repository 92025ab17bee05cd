-- By station, a fingerprint of its days and their shapes from $since to $until.
select station_id, sum(hash)
from (
    select station_id, hash(days) as hash from internal.days where date between $since and $until
    union all
    select station_id, hash(sensor_days) from internal.sensor_days where date between $since and $until
)
group by station_id;
