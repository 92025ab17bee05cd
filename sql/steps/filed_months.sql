-- By station, a fingerprint of its months from monthly files, up to a day.
select station_id, sum(hash(months)) from internal.months where origin = 'file' and month <= ? group by station_id;
