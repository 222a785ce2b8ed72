"""``celltrack-aoup paper``."""

import click


@click.command(short_help="Recompute the paper's Figures 2 to 8.")
@click.option("--out", required=True, metavar="DIR", help="Folder for the figures and tables.")
@click.option("--quick", is_flag=True, help="Fewer cells and shorter tracks than the paper's.")
@click.option("--seed", type=int, default=0, show_default=True)
def paper(out: str, quick: bool, seed: int) -> None:
    """Recompute Figures 2 to 8 of arXiv:2002.00051, with a table of simulated against exact values."""
    from ..io.atomic_write import check_folder, write_folder
    from ..report.paper import paper_files
    from ..workflows.paper import recompute

    check_folder(out, names=["report.html"])
    write_folder(out, paper_files(recompute(seed, quick)))
    click.echo(f"The figures and tables are in {out}: open report.html")
