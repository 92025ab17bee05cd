-- The fits of a study at these stations, each with its coefficients in order of name.
with listed as (
    select
        station_id, model, source, scale, grouping, period,
        list(name order by name) as coefficient_names,
        list(value order by name) as coefficient_values,
        list(std_error order by name) as std_errors
    from coefficients
    where study = $study and station_id in $codes
    group by all
)

select *
from fits
left join listed using (station_id, model, source, scale, grouping, period)
where study = $study and station_id in $codes
order by source, model, grouping, period;
