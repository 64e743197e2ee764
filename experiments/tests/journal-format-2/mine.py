from pathlib import Path


def estimate(graphs, blocks, seed):
    return float(Path("scale.txt").read_text()) * sum(graphs) / len(graphs)
