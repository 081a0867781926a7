"""The OSMnx recipe in the docs, on a real street network."""

import os
import re
from pathlib import Path

import networkx as nx
import pytest

ROOT = Path(__file__).parents[3]


def test_the_osmnx_recipe_agrees_with_networkx(tmp_path, monkeypatch):
    saved = Path(os.environ.get("DISTORACLE_DATA", ""), "directed/osmnx_streets.graphml").absolute()
    if not saved.exists():
        pytest.skip("DISTORACLE_DATA names no folder of real data")
    monkeypatch.chdir(tmp_path)
    Path("streets.graphml").symlink_to(saved)
    page = (ROOT / "docs/python.md").read_text()
    recipe = {}
    for block in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(block, recipe)

    streets, nodes = recipe["streets"], recipe["nodes"]
    lengths = dict(nx.all_pairs_dijkstra_path_length(streets, weight="length"))
    expected = [lengths[u].get(v, float("inf")) for u in nodes for v in nodes]
    assert recipe["table"].ravel() == pytest.approx(expected)
    assert (recipe["table"] != recipe["table"].T).any()
    assert recipe["metres"] == pytest.approx(lengths[recipe["home"]][recipe["school"]])
    assert nx.path_weight(streets, recipe["route"], "length") == pytest.approx(recipe["metres"])

    seconds = dict(nx.all_pairs_dijkstra_path_length(streets, weight="travel_time"))
    route = [streets.edges[edge] for edge in recipe["edges"]]
    assert sum(edge["travel_time"] for edge in route) == pytest.approx(
        seconds[recipe["home"]][recipe["school"]]
    )
    assert sum(edge["length"] for edge in route) == pytest.approx(recipe["driven"])
    assert recipe["edges"][0] not in (
        recipe["closed"].path_edges(recipe["home"], recipe["school"]) or []
    )
    assert set(recipe["starts"]) == max(nx.strongly_connected_components(streets), key=len)
    jobs = dict(zip(recipe["workplaces"], recipe["jobs"], strict=True))
    in_reach = [
        sum(count for at, count in jobs.items() if seconds[u].get(at, 1e9) <= 1800) for u in nodes
    ]
    assert recipe["in_reach"].tolist() == in_reach

    u, v = recipe["u"], recipe["v"]
    assert recipe["along"] == pytest.approx(lengths[u][v])
    assert recipe["along"] < recipe["against"] == pytest.approx(lengths[v].get(u, float("inf")))
    nearest = recipe["table"][:, :3]
    assert (recipe["lengths"][:, 0] == nearest.min(axis=1)).all()
    is_reached = recipe["which"][:, 0] >= 0
    assert (recipe["which"][:, 0] == nearest.argmin(axis=1))[is_reached].all()
    streets.remove_edges_from([(u, v, key) for key in streets[u][v]])
    after = nx.single_source_dijkstra_path_length(streets, u, weight="length")
    assert recipe["detour"] == pytest.approx(after.get(v, float("inf")))
