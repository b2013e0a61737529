"""From YAML or keywords to checked objects."""
