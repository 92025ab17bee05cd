-- What each station's monthly estimates are made with, as a hash, for the stations with $months months or
-- more.
with long_enough as (
    select station_id from internal.months group by station_id having count(*) >= $months
)

select
    station_id,
    md5(string_agg(
        concat_ws(' ', model, source, a, b, c, d, input_min, input_max), ',' order by model, calendar_month
    ))
from chosen_fits
semi join long_enough using (station_id)
where scale = 'monthly' and (family = 'diffuse' or list_contains($models, model))
group by station_id;
