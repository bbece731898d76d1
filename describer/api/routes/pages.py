"""The front page and the panel's, and the files that they load.

A page holds no data, so anyone may have it. Its script asks for the rest, with the viewer's token.
"""

from typing import Any, Final

from litestar import MediaType, Request, Response, get
from litestar.datastructures import State
from litestar.exceptions import NotFoundException
from litestar.params import FromPath

from describer.api.access import caller
from describer.api.routes.areas import loaded_area
from describer.errors import UnavailableError
from describer.panel.lateness import LATE_MINUTES
from describer.rendering.browser.files import BrowserFiles
from describer.rendering.templating import render

_ANYONE: Final = {"right": None}
_HEADERS: Final = {
    "Cache-Control": "no-cache",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_ERROR_POLICY: Final = "default-src 'none'; style-src 'self'; img-src 'self'"


async def browser_files(state: State) -> BrowserFiles:
    if "browser_files" not in state:  # loading Jinja must not hold up the engines
        state.browser_files = await state.readers.pages.run(BrowserFiles)
    files: BrowserFiles = state.browser_files
    return files


async def _page(state: State, template: str, status: int = 200, **values: object) -> Response[str]:
    files = await browser_files(state)
    values |= {"edition": files.edition, "late_minutes": LATE_MINUTES}
    page = await state.readers.pages.run(lambda: render(template, **values))
    headers = {**_HEADERS, "Content-Security-Policy": files.policy}
    return Response(page, status_code=status, media_type=MediaType.HTML, headers=headers)


def wants_a_page(request: Request[Any, Any, Any]) -> bool:
    """True of a browser that has gone to an address outside the API, whose errors stay JSON."""
    is_api = request.url.path.startswith(("/api/", "/schema/", "/healthz", "/metrics"))
    return not is_api and MediaType.HTML in request.headers.get("accept", "")


def error_page(status: int, detail: str) -> Response[Any]:
    page = render("error.html", status=status, detail=detail)
    headers = {**_HEADERS, "Content-Security-Policy": _ERROR_POLICY}
    return Response(page, status_code=status, media_type=MediaType.HTML, headers=headers)


@get("/", summary="The front page", media_type=MediaType.HTML, opt=_ANYONE)
async def front_page(state: State) -> Response[str]:
    return await _page(state, "front.html")


@get("/panels/{area:str}", summary="An area's live panel", media_type=MediaType.HTML, opt=_ANYONE)
async def panel_page(state: State, area: FromPath[str]) -> Response[str]:
    """Serves the panel's page even with a 404, so that it comes to life if the area appears."""
    try:
        if caller.get().may("view", area):  # nobody else is told which areas there are
            loaded_area(state, area)
    except NotFoundException as error:
        return await _page(state, "panel.html", error.status_code, problem=error.detail)
    except UnavailableError:
        pass  # the page will say so, and wait
    return await _page(state, "panel.html", problem="")


@get("/browser/static/{name:str}", include_in_schema=False)
async def static_file(
    state: State, request: Request[Any, Any, Any], name: FromPath[str]
) -> Response[bytes]:
    files = await browser_files(state)
    if (file := files.named.get(name)) is None:
        raise NotFoundException("there is no such file")
    headers = {**_HEADERS, "ETag": f'"{files.edition}"'}
    if request.headers.get("if-none-match") == headers["ETag"]:
        return Response(b"", status_code=304, headers=headers)
    return Response(file.content, media_type=file.media_type, headers=headers)
