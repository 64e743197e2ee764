# Universal singular value thresholding (Chatterjee, 2015), as usvt.py has it.

estimate <- function(graphs, blocks, seed, threshold) {
  mean <- as.matrix(Reduce(`+`, graphs)) / length(graphs)
  found <- eigen(mean, symmetric = TRUE)
  kept <- abs(found$values) >= threshold * sqrt(nrow(mean) / length(graphs))
  vectors <- found$vectors[, kept, drop = FALSE]
  pmin(pmax(vectors %*% (found$values[kept] * t(vectors)), 0), 1)
}
