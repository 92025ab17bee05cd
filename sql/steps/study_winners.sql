-- The winners of a study's rankings, where there was more than one candidate.
select station_id, component, scale, model, source, grouping
from model_ranking
where study = ?
qualify is_winner and count(*) over (partition by station_id, component, scale) > 1
order by component desc, scale;
