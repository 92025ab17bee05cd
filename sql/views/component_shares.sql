-- One row per station, method and calendar month: the mean of each component over the whole record, and the
-- shares of diffuse and direct in global irradiation.
create view component_shares as
with months as (
    select station_id, model as method, month, global_mj_m2, diffuse_mj_m2, direct_normal_mj_m2
    from estimates_monthly
    union all
    select station_id, 'measured', month, global_mj_m2, diffuse_mj_m2, direct_normal_mj_m2
    from monthly
    where global_mj_m2 is not null and diffuse_mj_m2 is not null and not is_suspect
),

-- Summed as decimals, so that the order of the rows cannot change a last digit.
means as (
    select
        station_id, method, month(month) as calendar_month, count(*) as n,
        round(avg(global_mj_m2::decimal(9, 4)), 4) as global_mj_m2,
        round(avg(diffuse_mj_m2::decimal(9, 4)), 4) as diffuse_mj_m2,
        round(avg(direct_normal_mj_m2::decimal(9, 4)), 4) as direct_normal_mj_m2
    from months
    group by all
)

select
    station_id, method, calendar_month, n, global_mj_m2, diffuse_mj_m2,
    round(global_mj_m2 - diffuse_mj_m2, 4) as direct_horizontal_mj_m2,
    direct_normal_mj_m2,
    round(diffuse_mj_m2 / nullif(global_mj_m2, 0), 4) as diffuse_share,
    round(1 - diffuse_share, 4) as direct_share
from means;
