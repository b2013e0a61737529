"""Write the files that derive from the declarations. Run it after changing any key or its description."""

import json
from pathlib import Path

from api_page import api_page

from evoframe.config.reference import reference_page
from evoframe.config.schema import json_schema

ROOT = Path(__file__).parents[1]

if __name__ == "__main__":
    schema = json.dumps(json_schema(), indent=1) + "\n"
    (ROOT / "configs" / "schema.json").write_text(schema, encoding="utf-8", newline="\n")
    (ROOT / "docs" / "reference.md").write_text(reference_page(), encoding="utf-8", newline="\n")
    (ROOT / "docs" / "api.md").write_text(api_page(), encoding="utf-8", newline="\n")
