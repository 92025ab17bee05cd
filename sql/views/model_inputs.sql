-- One row per station and day, and per station and month: what the models read. See solar_models/inputs.py.
create view internal.model_inputs as
with days as (
    select
        station_id, date, extraterrestrial_mj_m2, day_length_h, cloud_tenths,
        sunshine_h / nullif(day_length_h, 0) as sunshine_share,
        tmax_c - tmin_c as spread,
        -- The next day is the calendar's, not the next row.
        case
            when lead(date) over record = date + 1 then tmax_c - (tmin_c + lead(tmin_c) over record) / 2
        end as fall,
        case when fall < 0 then 0 else fall end as overnight_range_c
    from internal.days
    window record as (partition by station_id order by date)
),

months as (
    select *, case when tmax_c > tmin_c then tmax_c - tmin_c end as spread
    from internal.months
),

both_scales as (
    select
        station_id, 'daily' as scale, date, dayofyear(date) as day,
        extraterrestrial_mj_m2, day_length_h, sunshine_share, cloud_tenths, spread, overnight_range_c,
        avg(overnight_range_c) over (partition by station_id, date_trunc('month', date)) as mean_range_c
    from days
    union all
    select
        station_id, 'monthly', month, [17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344][month(month)],
        extraterrestrial_mj_m2, day_length_h, relative_sunshine, cloud_tenths, spread, spread, spread
    from months
)

select
    station_id, scale, date, day, month(date) as calendar_month, radians(latitude) as phi,
    extraterrestrial_mj_m2, day_length_h, cloud_tenths, overnight_range_c, mean_range_c,
    case when sunshine_share > 1 then 1 else sunshine_share end as relative_sunshine,
    case when spread > 0 then spread end as temperature_range_c
from both_scales
join internal.stations using (station_id);
