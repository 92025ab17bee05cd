"""A home's settings, `irradia.toml`: a module per table."""

from pipelines.home import Home
from pipelines.settings.best import BestSettings
from pipelines.settings.download import DownloadSettings
from pipelines.settings.fits import FitsSettings
from pipelines.settings.health import HealthSettings
from pipelines.settings.limits import LimitsSettings
from pipelines.settings.loading import Section, load_toml
from pipelines.settings.nightly import NightlySettings
from pipelines.settings.outputs import OutputsSettings
from pipelines.settings.quality import QualitySettings
from pipelines.settings.sensors import SensorsSettings


class Settings(Section):
    """Every setting, with its default."""

    limits: LimitsSettings = LimitsSettings()
    quality: QualitySettings = QualitySettings()
    sensors: SensorsSettings = SensorsSettings()
    fits: FitsSettings = FitsSettings()
    best: BestSettings = BestSettings()
    outputs: OutputsSettings = OutputsSettings()
    health: HealthSettings = HealthSettings()
    download: DownloadSettings = DownloadSettings()
    nightly: NightlySettings = NightlySettings()


def load_settings(home: Home) -> Settings:
    """The home's settings; the defaults where it has no `irradia.toml`."""
    return load_toml(home.settings_file, Settings) if home.settings_file.exists() else Settings()
