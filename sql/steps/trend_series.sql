-- The monthly series that may be tested at the stations in `batch`: measured, and estimated with $models.
select
    station_id, model as method, source, month,
    global_mj_m2 as global, diffuse_mj_m2 as diffuse, direct_horizontal_mj_m2 as direct_horizontal
from estimates_monthly
where station_id in (select station_id from batch) and list_contains($models, model)
union all
select station_id, 'measured', null, month, global_mj_m2, diffuse_mj_m2, global_mj_m2 - diffuse_mj_m2
from monthly
where station_id in (select station_id from batch) and not ($exclude_suspect and is_suspect)
order by station_id, method, month;
