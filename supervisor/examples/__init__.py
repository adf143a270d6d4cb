"""Flows and a cell to try the product on.

The treatment tables are from M. Marmoro, "Optimisation de l'ordonnancement des tâches d'un atelier
robotisé de laboratoire", Namur, 2000. `ta001.json` is a flow shop by E. Taillard (1993), read with
blocking. The water lab is made up.
"""

from pathlib import Path

EXAMPLES = Path(__file__).parent
CELLS = {f"example:{file.stem}": file for file in EXAMPLES.glob("*.toml")}
"""By the name that `--config` takes. The flow of the same name is for that cell."""
