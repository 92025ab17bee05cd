-- One row per day of the best series that has no measured hours.
create view internal.estimated_days as
select station_id, year(date)::smallint as year, date, global_mj_m2, diffuse_mj_m2, direct_normal_mj_m2
from internal.best_days
anti join internal.summed_components using (station_id, date);
