-- Brings the log to the as-of date. Judging an earlier day takes back what was found after it.
create or replace temp table judged as
select station_id, unnest(subjects) as subject, as_of_date from problems_now
union
select station_id, '', as_of_date from internal.health_figures;

delete from internal.health_log where found_on > (select max(as_of_date) from judged);

update internal.health_log set gone_on = null where gone_on > (select max(as_of_date) from judged);

delete from internal.health_log where station_id not in (select station_id from stations);

update internal.health_log as log set gone_on = (select max(as_of_date) from judged)
where gone_on is null and not exists (from judged where (station_id, subject) = (log.station_id, log.subject));

insert into internal.health_log
select station_id, subject, as_of_date, null, station_id not in (select station_id from internal.health_log)
from judged
anti join (from internal.health_log where gone_on is null) using (station_id, subject);

drop table judged;
