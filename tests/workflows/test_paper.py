from celltrack_aoup.workflows.paper import recompute


def test_the_recomputed_figures_agree_with_the_exact_values():
    result = recompute(quick=True)
    agreement = result.agreement()
    assert set(agreement["figure"]) == {3, 4, 5, 6, 7, 8} and len(result.paths) == 4
    # Some 300 points, whose standard errors come from as few as 8 cells. Figure 6's curve is approximate.
    assert agreement.query("figure != 6")["largest_miss_in_sem"].max() < 5
    psi = result.points.query("figure == 7 and x < 0.1").groupby("series")["simulated"].mean()
    assert psi["steps cut to 3 decimals"] < psi["steps cut to 4 decimals"] < psi["full precision"]
    wide = result.points.query("series == 'δ = 1' and x >= 1")
    assert (wide["eq33"] < 0.5 * wide["exact"]).all()
