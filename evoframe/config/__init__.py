"""From YAML or keywords to checked objects. Importing this package fills the registry."""

from evoframe.config.catalogue import register_all

register_all()
