"""The pages. They hold no data: each fetches it with the viewer's token."""

from pathlib import Path

from fastapi import APIRouter, HTTPException, Request
from fastapi.responses import FileResponse, HTMLResponse

from worker.web.context import TeamName

router = APIRouter(include_in_schema=False)
_STATIC = Path(__file__).parent / "static"
_FILES = {path.relative_to(_STATIC).as_posix(): path for path in _STATIC.rglob("*") if path.is_file()}
_PAGE = (Path(__file__).parent / "page.html").read_text(encoding="utf-8")
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self';"
    " img-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache",
}


@router.get("/static/{name:path}")
async def static(name: str) -> FileResponse:
    if name not in _FILES:
        raise HTTPException(404, "there is no such file")
    return FileResponse(_FILES[name], headers=_HEADERS)


@router.get("/")
async def teams(request: Request) -> HTMLResponse:
    return _page(request, "teams")


@router.get("/teams/{team}")
async def board(request: Request, team: TeamName) -> HTMLResponse:
    return _page(request, "board")


@router.get("/teams/{team}/analysts/{analyst:path}")
async def desk(request: Request, team: TeamName) -> HTMLResponse:
    return _page(request, "desk")


def _page(request: Request, name: str) -> HTMLResponse:
    """Its links are relative, so that it works under whatever prefix a proxy gives it."""
    root = "../" * (request.scope["raw_path"].count(b"/") - 1) or "./"
    return HTMLResponse(_PAGE.format(name=name, root=root), headers=_HEADERS)
