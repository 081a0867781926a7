"""Edge ids, measures, no-through vertices and dead ends, against networkx."""

import itertools
import random

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import distoracle

pytestmark = pytest.mark.filterwarnings("error")


def streets(seed, kind=nx.MultiDiGraph):
    rng, graph = random.Random(seed), kind()
    graph.add_nodes_from(rng.sample(range(12), 12))
    for _ in range(40):
        graph.add_edge(
            *rng.sample(range(12), 2), minutes=rng.randrange(3), metres=rng.randrange(900)
        )
    return graph


def check(oracle, graph):
    nodes = list(graph)
    pairs, metres = list(itertools.product(nodes, nodes)), []
    true = dict(nx.all_pairs_dijkstra_path_length(graph, weight="minutes"))
    for u, v in pairs:
        edges = oracle.path_edges(u, v)
        if v not in true[u]:
            assert edges is None
            metres.append(np.inf)
            continue
        assert [edge[:2] for edge in edges] == list(itertools.pairwise(oracle.path(u, v)))
        assert sum(graph.edges[edge]["minutes"] for edge in edges) == true[u][v]
        metres.append(sum(graph.edges[edge]["metres"] for edge in edges))
    assert [oracle.distance(u, v, along="metres") for u, v in pairs] == metres
    assert oracle.distances(pairs, along="metres").tolist() == metres
    assert oracle.matrix(nodes, nodes, along="metres").ravel().tolist() == metres


@pytest.mark.parametrize("kind", [nx.MultiDiGraph, nx.MultiGraph, nx.DiGraph])
def test_paths_name_networkx_edges_through_views_edits_and_reloads(tmp_path, kind):
    graph, store = streets(1, kind), tmp_path / "store"
    options = {"directed": graph.is_directed(), "edge_ids": True, "measures": ["metres"]}
    distoracle.build(graph, store, weight="minutes", **options).close()
    oracle = distoracle.open(store)
    check(oracle, graph)

    closed = list(graph.edges)[::3]
    graph.remove_edges_from(closed)
    changes = [("remove-edge", edge) for edge in closed]
    check(oracle.assuming(changes), graph)
    graph.add_edge(12, 3, minutes=1, metres=70)
    new = (12, 3, 0) if graph.is_multigraph() else (12, 3)
    assert oracle.update([*changes, ("add-edge", new, 12, 3, 1, 70)])["edges_removed"] == len(
        closed
    )
    check(oracle, graph)
    assert oracle.reload(graph)["edges_added"] == 0
    oracle.reload(streets(2, kind))
    check(oracle, streets(2, kind))


def test_a_function_weighs_each_parallel_edge():
    graph = streets(3, nx.MultiGraph)

    def minutes(u, v, parallel):
        return min(data["minutes"] for data in parallel.values())

    check(distoracle.build(graph, weight=minutes, edge_ids=True, measures=["metres"]), graph)


def test_ids_come_from_a_column_or_the_index_and_faults_are_named():
    rows = {"id": [7, 8], "u": ["a", "a"], "v": ["b", "b"], "key": [0, 1], "km": [3, 2]}
    table = pd.DataFrame(rows)
    assert distoracle.build(table, weight="km", edge_ids="id").path_edges("b", "a") == [8]
    indexed = distoracle.build(table.set_index(["u", "v", "key"]), weight="km", edge_ids=True)
    assert indexed.path_edges("a", "b") == [("a", "b", 1)]
    with pytest.raises(ValueError, match='edge id "7" is repeated.*edge_ids='):
        distoracle.build(table.assign(id=7), weight="km", edge_ids="id")
    with pytest.raises(ValueError, match='line 3.*measure "toll" is missing'):
        distoracle.build(table.assign(toll=[1, None]), weight="km", measures=["toll"])
    with pytest.raises(TypeError, match="name the column"):
        distoracle.build([(1, 2)], edge_ids=True)
    plain = distoracle.build(table, weight="km")
    with pytest.raises(ValueError, match="edge_ids="):
        plain.path_edges("a", "b")
    with pytest.raises(ValueError, match=r'measures=\["km"\]'):
        plain.distance("a", "b", along="km")


def test_no_path_passes_a_no_through_vertex_and_dead_ends_are_listed(tmp_path):
    graph, zones = streets(4), [0, 1, 2]
    graph.add_edge(3, "lane", minutes=1)
    options = {"weight": "minutes", "directed": True}
    whole = distoracle.build(graph, **options)
    assert set(whole.largest_component()) == max(nx.strongly_connected_components(graph), key=len)

    oracle = distoracle.build(graph, tmp_path / "store", no_through=zones, **options)
    oracle.reload(graph)
    assert sorted(oracle.no_through()) == zones and list(oracle) == list(graph)
    for u in graph:
        passable = graph.copy()
        passable.remove_edges_from(list(graph.out_edges(set(zones) - {u}, keys=True)))
        true = nx.single_source_dijkstra_path_length(passable, u, weight="minutes")
        assert oracle.matrix([u])[0].tolist() == [true.get(v, np.inf) for v in graph]
    assert oracle.reload(graph, no_through=[])["no_through_changed"] == 3
    assert np.array_equal(oracle.matrix(), whole.matrix())
    with pytest.raises(ValueError, match='method="hub-labels"'):
        distoracle.build([(1, 2), (2, 3)], no_through=[2], method="thorup-zwick")
