"""``celltrack-aoup app``."""

import click


@click.command(short_help="Open a page in your browser, to work without commands.")
@click.option(
    "--port", type=click.IntRange(0, 65535), default=0, metavar="N", help="By default, any free port."
)
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def app(port: int, no_browser: bool) -> None:
    """Start a page on this computer, on which you drop files and get the report. Nothing leaves the computer."""
    from ..web.server import serve

    def announce(address: str) -> None:
        click.echo(address)
        click.echo(
            "The page is ready at this address. Leave this window open, and press Ctrl+C to stop.", err=True
        )

    serve(port, not no_browser, announce)
