"""This package's stages."""

from pipelines.stage import Stage

STAGES: tuple[Stage, ...] = ()
