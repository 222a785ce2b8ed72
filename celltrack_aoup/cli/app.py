"""``celltrack-aoup app``."""

import click

from ..core.messages import InputError


@click.command(short_help="Open a page in your browser, to work without commands.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default, any free port."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option("--shortcut", is_flag=True, help="Only put an icon on the desktop, which starts the page.")
def app(port: int, no_browser: bool, shortcut: bool) -> None:
    """Start a page on this computer, on which you drop files and get the report. Nothing leaves the computer."""
    if shortcut:
        from ..web.shortcut import make_shortcut

        if port or no_browser:
            raise InputError(
                "The icon always opens the browser, on a free port. Leave out --port and --no-browser.",
                code="conflicting_options",
                option="shortcut",
            )
        click.echo(f"The icon is on your desktop: {make_shortcut()}\nDouble-click it to open the page.")
        return

    from ..web.server import serve

    def announce(address: str) -> None:
        click.echo(address)
        click.echo(
            "The page is ready at this address. Leave this window open, and press Ctrl+C to stop.", err=True
        )

    serve(port, not no_browser, announce)
