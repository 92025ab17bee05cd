-- One row per station and day of the year: direct normal over direct horizontal irradiation, and the most
-- that direct normal can be. See direct_normal_daily in solar_models/components.py.
create view internal.beam_course as
with days as (
    select
        station_id, day,
        0.409 * sin(2 * pi() * day / 365 - 1.39) as declination,
        sin(radians(latitude)) * sin(declination) as steady,
        cos(radians(latitude)) * cos(declination) as swing,
        acos(least(greatest(-steady / swing, -1), 1)) as sunset
    from internal.stations
    cross join range(1, 367) as year_days (day)
),

steps as (
    select
        station_id, day, sunset,
        greatest(steady + swing * cos(sunset * (step + 0.5) / 12), 0.025) as cos_zenith
    from days
    cross join range(12) as afternoon (step)
)

select
    station_id, day,
    sum(pow(0.7, 1 / cos_zenith)) / sum(pow(0.7, 1 / cos_zenith) * cos_zenith) as normal_over_horizontal,
    0.0820 * 60 * 24 / pi() * max(sunset) * (1 + 0.033 * cos(2 * pi() * day / 365)) as normal_ceiling_mj_m2
from steps
group by station_id, day;
