-- For each row of `sites`, its days and months: its own inputs beside the radiation of its reference station.
-- Radiation that may not be fitted on is left out, but not its day, which still has its inputs.
with needed as (
    select unnest([station_id, reference_id, thermometer_id]) as station_id from sites
),

records as materialized (
    select
        'daily' as scale, station_id, date, global_mj_m2, diffuse_mj_m2, sunshine_h, cloud_tenths,
        tmax_c, tmin_c, is_suspect
    from daily semi join needed using (station_id)
    union all
    select
        'monthly', station_id, month, global_mj_m2, diffuse_mj_m2, sunshine_h, cloud_tenths,
        tmax_c, tmin_c, is_suspect
    from monthly semi join needed using (station_id)
),

radiation as (
    select
        site, scale, date, global_mj_m2,
        -- A diffuse fit belongs to the station that measured it.
        if(sites.station_id = reference_id, diffuse_mj_m2, null) as diffuse_mj_m2
    from sites
    join records on records.station_id = reference_id
    where not ($exclude_suspect and is_suspect)
        and date between coalesce(start_date, date) and coalesce(end_date, date)
),

temperatures as (
    select site, scale, date, tmax_c, tmin_c
    from sites
    join records on records.station_id = thermometer_id
)

select scale, site, date, global_mj_m2, diffuse_mj_m2, sunshine_h, cloud_tenths, tmax_c, tmin_c
from (select site, scale, date, sunshine_h, cloud_tenths from sites join records using (station_id))
left join radiation using (site, scale, date)
left join temperatures using (site, scale, date)
order by scale, site, date;
