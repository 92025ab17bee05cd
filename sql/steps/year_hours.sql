-- One station's sound hours between two times: radiation with its components, and weather.
with radiation as (
    select end_utc, global_mj_m2, diffuse_mj_m2, direct_normal_mj_m2
    from (
        from internal.measured_hours
        union all by name
        -- Those measured on the days that lack some.
        (from internal.estimated_hours where method = 1)
    )
    where station_id = $station and end_utc between $first and $last
),

weather as (
    select end_utc, temperature_c, dew_point_c, wind_speed_m_s, wind_direction_deg, pressure_hpa
    from internal.screened_hours
    where station_id = $station and end_utc between $first and $last
)

select * from radiation full join weather using (end_utc);
