"""Opening the web page in Chromium."""

from contextlib import contextmanager

from playwright.sync_api import expect

SCREENS = {
    "desk": {"viewport": {"width": 1400, "height": 900}},
    "phone": {"viewport": {"width": 375, "height": 720}, "is_mobile": True, "has_touch": True},
}

expect.set_options(timeout=60_000)


@contextmanager
def visit(browser, server, screen="desk", locale="en"):
    """The page, which must raise no error and ask nothing of any other server."""
    allowed = ["clipboard-read", "clipboard-write"]
    tab = browser.new_context(**SCREENS[screen], locale=locale, permissions=allowed).new_page()
    errors, requested = [], []
    tab.on("pageerror", lambda error: errors.append(error.message))
    tab.on("console", lambda said: _breaks_policy(said) and errors.append(said.text))
    tab.on("request", lambda request: requested.append(request.url.removeprefix("blob:")))
    tab.on("filechooser", lambda _: None)  # set up in advance, or a quick key press outruns it
    tab.goto(server.url)
    yield tab
    tab.context.close()
    assert errors == [], errors
    assert all(url.startswith(server.url) for url in requested)


def _breaks_policy(said):
    """Chromium's editor tries to give a doubtful word's colour to what is typed over it."""
    editors = "inline style" in said.text and not said.location["url"].endswith(".js")
    return "Content Security" in said.text and not editors


def fits(tab):
    return tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]
