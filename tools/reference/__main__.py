from fiscalflow.config.project import WORKFLOW_ROOT
from tools.reference.generated import generated

for name, text in generated().items():
    path = WORKFLOW_ROOT / name
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8")
        print(f"Wrote {name}")
