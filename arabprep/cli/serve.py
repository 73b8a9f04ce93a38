"""The commands that run the web page and keep its accounts."""

import socket
import sys
from contextlib import closing
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

import click

from arabprep.batch.job import Job
from arabprep.batch.runners import usable_cores
from arabprep.cli.console import printable, tell
from arabprep.cli.switches import (
    Decorator,
    engine_switches,
    engine_was_named,
    gathered,
    is_reader_model,
    jobs_switch,
    step_switches,
    timeout_switch,
)
from arabprep.errors import ArabprepError, MissingDependencyError, UsageError
from arabprep.options import EngineSettings, Options
from arabprep.web.settings import OURS_FIRST, Limits, Settings

if TYPE_CHECKING:
    from arabprep.web.storage.accounts import Accounts

EXTRA = ("fastapi", "uvicorn", "python_multipart", "argon2")
BACKLOG, CLOSING_SECONDS = 512, 5

data_switch = click.option(
    "--data",
    type=click.Path(file_okay=False, resolve_path=True, path_type=Path),
    default=lambda: click.get_app_dir("arabprep"),
    metavar="DIR",
    help="The folder of documents and accounts [default: arabprep, among your settings].",
)


@dataclass(frozen=True, kw_only=True)
class Site:
    """Where the server listens, for whom, and with how many workers."""

    host: str
    port: int
    data: Path
    accounts: bool
    guests: bool
    jobs: int | None
    timeout: float


def _limit(name: str, unit: str, text: str) -> Decorator:
    default, kind = getattr(Limits, name), click.IntRange(min=1)
    return click.option(
        f"--max-{name}",
        name,
        type=kind,
        default=default,
        show_default=True,
        metavar=unit,
        help=text,
    )


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="Any other needs accounts.")
@click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)
@data_switch
@click.option("--accounts", is_flag=True, help="Ask for sign-in on loopback too, behind a proxy.")
@click.option("--guests", is_flag=True, help="Let visitors read one page, with no history kept.")
@_limit("upload", "MB", "The size of one file.")
@_limit("pages", "N", "The pages of one file.")
@_limit("queue", "N", "The pages that may wait.")
@_limit("stored", "MB", "What each person may keep.")
@engine_switches
@step_switches
@jobs_switch
@timeout_switch
@gathered("site", Site)
@gathered("limits", Limits)
def serve(
    site: Site, limits: Limits, engine: str, settings: EngineSettings, options: Options
) -> None:
    """Start the web page and its HTTP API."""
    host, data, guests = site.host, site.data, site.guests
    known = _accounts(data)
    import uvicorn

    from arabprep.web.app import create_app
    from arabprep.web.guard import is_loopback
    from arabprep.web.service import Service

    accounts = site.accounts or guests or not is_loopback(host)
    if accounts and not guests and not known.names():
        raise UsageError(
            f"serving on {host} needs accounts, and {data} has none",
            "Make one with `arabprep account add NAME`, with the same --data.",
        )
    theirs = settings.psm is not None or settings.config or settings.handwriting_model
    if not engine_was_named() and (
        is_reader_model(settings.model) or not (settings.model or theirs)
    ):
        engine = "builtin" if settings.model else OURS_FIRST
    wanted = Settings(
        data=data,
        job=Job(folder=None, format="txt", options=options, engine=engine, settings=settings),
        limits=limits,
        accounts=accounts,
        guests=guests,
        jobs=site.jobs or usable_cores(),
        timeout=site.timeout,
    )
    with _listen(host, site.port) as listener, closing(Service(wanted)) as service:
        shown = f"[{host}]" if ":" in host else host
        tell(f"serving on http://{shown}:{listener.getsockname()[1]}/ with the data in {data}")
        if not is_loopback(host):
            tell("warning: passwords and pages travel unencrypted; put an HTTPS proxy in front")
        config = uvicorn.Config(
            create_app(service),
            log_level="warning",
            ws="none",
            timeout_graceful_shutdown=CLOSING_SECONDS,
        )
        uvicorn.Server(config).run([listener])


def _listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family, backlog=BACKLOG)
    except OSError as error:
        cause = f"cannot listen on {host}, port {port}: {error.strerror}"
        raise ArabprepError(cause, "Choose another --port or --host.") from error
    # Connections inherit it. Without it, each small answer waits 40 ms for the client.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _accounts(data: Path) -> "Accounts":
    if not all(map(find_spec, EXTRA)):
        raise MissingDependencyError(
            "the server is not installed", 'Run: pip install "arabprep[web]"'
        )
    from arabprep.web.storage.accounts import Accounts
    from arabprep.web.storage.database import prepare

    prepare(data)
    return Accounts(data)


def _password() -> str:
    """Read a password from a prompt or standard input. Other users could see an argument."""
    if sys.stdin.isatty():
        return click.prompt("Password", hide_input=True, confirmation_prompt=True, err=True)
    return sys.stdin.readline().rstrip("\r\n")


@click.group()
def account() -> None:
    """Keep the accounts of `serve`. A password is asked for, or read from standard input."""


@account.command()
@click.argument("name")
@data_switch
def add(name: str, data: Path) -> None:
    """Make an account."""
    _accounts(data).add(name, _password())


@account.command()
@click.argument("name")
@data_switch
def password(name: str, data: Path) -> None:
    """Set a new password, and end the account's sessions and tokens."""
    _accounts(data).set_password(name, _password())


@account.command()
@click.argument("name")
@data_switch
def token(name: str, data: Path) -> None:
    """Print a new token for a program. It lasts until the password is changed."""
    accounts = _accounts(data)
    click.echo(accounts.new_token(accounts.find(name)))


@account.command("list")
@data_switch
def names(data: Path) -> None:
    """Print the names."""
    for name in _accounts(data).names():
        click.echo(printable(name))


@account.command()
@click.argument("name")
@data_switch
@click.confirmation_option(prompt="Remove the account and all of its documents and models?")
def remove(name: str, data: Path) -> None:
    """Remove an account and its documents."""
    accounts = _accounts(data)
    from arabprep.web.storage.documents import Documents
    from arabprep.web.storage.models import Models

    accounts.remove(owner := accounts.find(name))
    Documents(data, Limits()).delete_all(owner)
    Models(data, Limits()).delete_all(owner)
