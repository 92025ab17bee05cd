-- The whole years of these stations, each with its share of days from another pyranometer on the same site.
with beside as (
    select station_id, year(date) as year, avg((method = 'same_site')::integer) as same_site_share
    from internal.best_days
    where station_id in $codes
    group by all
)

from annual_totals
join beside using (station_id, year)
where station_id in $codes
order by year;
