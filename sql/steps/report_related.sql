-- Each station, and the others that its figures and tables may name.
select station_id, reference_station_id from fits where study = 'default'
union select station_id, reference_station_id from station_pairs
union select reference_station_id, station_id from station_pairs
order by all;
