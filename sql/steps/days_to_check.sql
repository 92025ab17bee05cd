-- The calendar's stations' days before the day rules: one row per day summed from hours, and one per day that
-- a file gives as such.
with days as (
    select 'hours' as origin, * exclude (year)
    from internal.days_from_hours
    where station_id between $first and $last
    union all by name
    select 'file' as origin, * exclude (year, reported_global)
    from internal.raw_days
    where station_id between $first and $last
),

shares as (
    select
        days.* exclude (
            global_mj_m2_covered, diffuse_mj_m2_covered, direct_normal_mj_m2_covered, sunshine_h_covered
        ),
        extraterrestrial_mj_m2,
        day_length_h,
        -- In polar night there is nothing to cover.
        global_mj_m2_covered / nullif(extraterrestrial_mj_m2, 0) as global_mj_m2_share,
        diffuse_mj_m2_covered / nullif(extraterrestrial_mj_m2, 0) as diffuse_mj_m2_share,
        direct_normal_mj_m2_covered / nullif(extraterrestrial_mj_m2, 0) as direct_normal_mj_m2_share,
        sunshine_h_covered / nullif(extraterrestrial_mj_m2, 0) as sunshine_h_share
    from days
    join calendar on days.station_id = calendar.station_id and dayofyear(date) = day_of_year
)

-- The part of the day that was not measured is scaled in.
select
    * replace (
        round(global_mj_m2 / nullif(least(coalesce(global_mj_m2_share, 1), 1), 0), 4)
            as global_mj_m2,
        round(diffuse_mj_m2 / nullif(least(coalesce(diffuse_mj_m2_share, 1), 1), 0), 4)
            as diffuse_mj_m2,
        round(direct_normal_mj_m2 / nullif(least(coalesce(direct_normal_mj_m2_share, 1), 1), 0), 4)
            as direct_normal_mj_m2,
        round(sunshine_h / nullif(least(coalesce(sunshine_h_share, 1), 1), 0), 4)
            as sunshine_h,
        round(if(global_mj_m2_share > 1, 1, global_mj_m2_share), 4) as global_mj_m2_share,
        round(if(diffuse_mj_m2_share > 1, 1, diffuse_mj_m2_share), 4) as diffuse_mj_m2_share,
        round(if(direct_normal_mj_m2_share > 1, 1, direct_normal_mj_m2_share), 4) as direct_normal_mj_m2_share,
        round(if(sunshine_h_share > 1, 1, sunshine_h_share), 4) as sunshine_h_share,
        if(extraterrestrial_mj_m2 > 0, noon_hours, null) as noon_hours
    )
from shares;
