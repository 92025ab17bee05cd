-- The days up to $until on which the stations in `wanted` reported any radiation, with the sunshine of their partners.
with days as (
    select station_id, date, clearness_index, dew_point_c, day_length_h
    from internal.days
    where station_id in (select station_id from wanted) and date <= $until
),

shapes as (
    select * from internal.sensor_days where station_id in (select station_id from wanted)
),

sunshine as (
    select wanted.station_id, days.date, days.sunshine_h / nullif(days.day_length_h, 0) as sunshine_fraction
    from wanted
    join internal.days on days.station_id = wanted.sunshine_station_id
    where days.sunshine_h is not null
)

select
    station_id,
    date,
    clearness_index,
    -- A day with few hours may have missed its brightest, and one cut short at either end has a false centre.
    case when lit_hours >= day_length_h / 2 or clearness_index is not null then peak_mj_m2 end as peak_mj_m2,
    case when abs(lit_hours - day_length_h - 1) <= 2.5 then centre_utc_h end as centre_utc_h,
    case when abs(lit_hours - day_length_h - 1) <= 2.5 then light_centre_utc_h end as light_centre_utc_h,
    tide_utc_h,
    sunshine_fraction,
    dew_point_c
from days
left join shapes using (station_id, date)
left join sunshine using (station_id, date)
where clearness_index is not null or shapes.peak_mj_m2 is not null;
