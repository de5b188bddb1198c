"""Edge coloring by one party, each as a whole process: ``python edges_peers.py NAME FILE``."""

import sys


def _with_rustworkx(function: str, path: str) -> None:
    import rustworkx

    graph = rustworkx.PyGraph.read_edge_list(path, comment="#", deliminator="\t")
    assert len(getattr(rustworkx, function)(graph)) == graph.num_edges()


def _alone(path: str) -> None:
    import partlll
    from partlll.formats import read_graph

    assert len(partlll.vizing(read_graph(path).edges))


if __name__ == "__main__":
    name, file = sys.argv[1:]
    if name == "vizing":
        _alone(file)
    else:
        _with_rustworkx(name, file)
