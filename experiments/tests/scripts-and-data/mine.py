def estimate(graphs, blocks, seed):
    return 0.9 * sum(graphs) / len(graphs)
