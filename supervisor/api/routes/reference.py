"""The OpenAPI document in Swagger UI. It loads nothing from another host."""

from importlib.resources import files
from pathlib import Path

from fastapi import APIRouter, HTTPException
from fastapi.responses import FileResponse, HTMLResponse

router = APIRouter(include_in_schema=False)

_BUNDLE = Path(str(files("fastapi_swagger.resources")))
ASSETS = {
    "swagger-ui-bundle.js": _BUNDLE,
    "swagger-ui.css": _BUNDLE,
    "favicon-32x32.png": _BUNDLE,
    "reference.js": Path(__file__).parent,
}
POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
# Each address is relative, so that the page works behind a path prefix.
PAGE = """<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>a465-cell: the REST API</title>
<link rel="icon" href="docs/favicon-32x32.png">
<link rel="stylesheet" href="docs/swagger-ui.css">
<script defer src="docs/swagger-ui-bundle.js"></script>
<script type="module" src="docs/reference.js"></script>
<main id="reference"></main>
</html>
"""


@router.get("/docs")
async def reference() -> HTMLResponse:
    return HTMLResponse(PAGE, headers={"Content-Security-Policy": POLICY})


@router.get("/docs/{name}")
async def asset(name: str) -> FileResponse:
    if name not in ASSETS:
        raise HTTPException(404)
    return FileResponse(ASSETS[name] / name)
