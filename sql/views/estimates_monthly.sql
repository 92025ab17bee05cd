-- One row per station, month and global model that has its inputs: irradiation from the model's chosen fit,
-- and its components. Values are means per day. Computed when read, so filter by station.
create view estimates_monthly as
select
    station_id, reference_station_id, date as month, model, source, scale, grouping,
    diffuse_model, diffuse_source, diffuse_station_id,
    global_mj_m2, diffuse_mj_m2, direct_horizontal_mj_m2, direct_normal_mj_m2, extraterrestrial_mj_m2,
    is_extrapolated, is_diffuse_extrapolated
from internal.estimates
where scale = 'monthly';
