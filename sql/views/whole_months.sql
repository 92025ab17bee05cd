-- One row per station and month that the best series covers from its first day to its last.
create view internal.whole_months as
select
    *,
    month(month)::integer as calendar_month,
    [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month(month)]::double as usual_days
from internal.best_months
where day_count = day(last_day(month));
