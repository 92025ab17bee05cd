-- One station-year of checked minutes into hours.
-- Sums are of decimals, so that they do not depend on the order in which threads add them.
insert into internal.hours_from_minutes by name
with minutes as (
    select
        *,
        date_trunc('hour', end_utc + interval 59 minute) as hour_end,
        extraterrestrial_w_m2::decimal(18, 2) as sun,
        global_w_m2 > $tracker_clear_sky_share * (0.75 + 2e-5 * $altitude_m) * extraterrestrial_w_m2
            and raw_diffuse_w_m2 > $tracker_diffuse_fraction * global_w_m2
            and coalesce(raw_direct_normal_w_m2, 0) < $tracker_direct_w_m2
            -- With the sun this low, all light is diffuse under a working tracker too.
            and zenith_deg < 80 as is_tracker_stopped
    from internal.checked_minutes
    where station_id = $station_id and year = $year
),

sums as (
    select
        hour_end,
        sum(if(global_w_m2 < 0, 0, global_w_m2)::decimal(18, 6)) * 60 / 1e6 as global_mj_m2,
        sum(if(diffuse_w_m2 < 0, 0, diffuse_w_m2)::decimal(18, 6)) * 60 / 1e6 as diffuse_mj_m2,
        sum(if(direct_normal_w_m2 < 0, 0, direct_normal_w_m2)::decimal(18, 6)) * 60 / 1e6 as direct_normal_mj_m2,
        coalesce(sum(sun) filter (global_w_m2 is not null), 0) * 60 / 1e6 as global_covered,
        coalesce(sum(sun) filter (diffuse_w_m2 is not null), 0) * 60 / 1e6 as diffuse_covered,
        coalesce(sum(sun) filter (direct_normal_w_m2 is not null), 0) * 60 / 1e6 as direct_normal_covered,
        count(*) filter (is_tracker_stopped) as tracker_minutes,
        -- Weather needs most of the hour; rain, being a total, nearly all of it.
        if(count(temperature_c) >= 30, round(avg(temperature_c::decimal(18, 6)), 2), null) as temperature_c,
        if(count(humidity_pct) >= 30, round(avg(humidity_pct::decimal(18, 6)), 2), null) as humidity_pct,
        if(count(pressure_hpa) >= 30, round(avg(pressure_hpa::decimal(18, 6)), 2), null) as pressure_hpa,
        if(count(wind_speed_m_s) >= 30, round(avg(wind_speed_m_s::decimal(18, 6)), 2), null) as wind_speed_m_s,
        if(count(temperature_c) >= 30, max(temperature_c), null) as tmax_c,
        if(count(temperature_c) >= 30, min(temperature_c), null) as tmin_c,
        if(count(humidity_pct) >= 30, max(humidity_pct), null) as humidity_max_pct,
        if(count(humidity_pct) >= 30, min(humidity_pct), null) as humidity_min_pct,
        if(count(rain_mm) >= 54, sum(rain_mm::decimal(18, 6)), null) as rain_mm
    from minutes
    group by hour_end
),

shares as (
    select
        sums.* exclude (hour_end, global_covered, diffuse_covered, direct_normal_covered),
        end_utc,
        if(whole_mj_m2 > 0, least(round(global_covered / whole_mj_m2, 4), 1), 1) as global_share,
        if(whole_mj_m2 > 0, least(round(diffuse_covered / whole_mj_m2, 4), 1), 1) as diffuse_share,
        if(whole_mj_m2 > 0, least(round(direct_normal_covered / whole_mj_m2, 4), 1), 1) as direct_normal_share
    from sums
    join hours on hour_end = end_utc
)

-- An hour with half its sun measured is completed at its own clearness; the day counts only the share.
select
    $station_id as station_id,
    $year as year,
    * replace (
        if(global_share >= 0.5, round(global_mj_m2 / global_share, 6), null) as global_mj_m2,
        if(diffuse_share >= 0.5, round(diffuse_mj_m2 / diffuse_share, 6), null) as diffuse_mj_m2,
        if(direct_normal_share >= 0.5, round(direct_normal_mj_m2 / direct_normal_share, 6), null) as direct_normal_mj_m2,
        if(global_share >= 0.5 and global_mj_m2 is not null, global_share, null) as global_share,
        if(diffuse_share >= 0.5 and diffuse_mj_m2 is not null, diffuse_share, null) as diffuse_share,
        if(direct_normal_share >= 0.5 and direct_normal_mj_m2 is not null, direct_normal_share, null) as direct_normal_share
    )
from shares
order by end_utc;
