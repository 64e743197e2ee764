def estimate(graphs, blocks, seed, scale):
    return scale * sum(graphs) / len(graphs)


def score(estimate, truth, graphs, extras):
    return {"largest": abs(estimate - truth).max(), "mean": (estimate - truth).mean()}
