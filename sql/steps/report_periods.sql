-- The sensor periods of these stations. One that excludes nothing itself may lie under another that does.
select
    own.*,
    (
        select count(distinct day)
        from sensor_periods as other,
            range(greatest(own.start_date, other.start_date), least(own.end_date, other.end_date) + 1, interval 1 day)
                as days (day)
        where other.station_id = own.station_id and other.is_suspect and not own.is_suspect
    ) / (own.end_date - own.start_date + 1) as excluded_share
from sensor_periods as own
where own.station_id in $codes
order by start_date, kind;
