-- The days with an hour far above the top of the atmosphere.
select station_id, 'hours' as origin, date
from internal.days_from_hours
where gross_hours > 0;
