delete from internal.sensor_days as days
using wanted
where days.station_id = wanted.station_id and year(days.date) = wanted.year;
