# Freeze polycor's two-step polychoric correlations:
#     Rscript tests/data/polychoric.R > tests/data/polychoric.tsv
# polychor() stops at optimise()'s default tolerance, 1.2e-4. `refined` maximises polycor's own
# likelihood to 1e-10, so that a test can ask for more than that.
library(polycor)
set.seed(1)

draw <- function(n, rho, rows, columns) {
  x <- rnorm(n)
  y <- rho * x + sqrt(1 - rho^2) * rnorm(n)
  cuts <- function(levels) qnorm(sort(runif(levels - 1, 0.05, 0.95)))
  table(findInterval(x, cuts(rows)), findInterval(y, cuts(columns)))
}

refine <- function(counts, start) {
  thresholds <- function(totals) qnorm(head(cumsum(totals), -1) / sum(totals))
  loglik <- function(rho) {
    cells <- polycor:::binBvn(rho, thresholds(rowSums(counts)), thresholds(colSums(counts)))
    sum(counts[counts > 0] * log(cells[counts > 0]))
  }
  optimise(loglik, start + c(-1e-3, 1e-3), maximum = TRUE, tol = 1e-10)$maximum
}

cat(sprintf(
  "# Written by polychoric.R with R %s, polycor %s, mvtnorm %s. Counts run row by row.\n",
  getRversion(), packageVersion("polycor"), packageVersion("mvtnorm")
))
cat("rows\tcounts\tpolychor\trefined\n")
for (shape in list(c(2, 2), c(2, 5), c(3, 3), c(4, 6), c(8, 7))) {
  for (rho in c(-0.85, -0.4, 0, 0.3, 0.65, 0.9)) {
    # Draw again where the maximum is at the boundary, which polychor() does not reach.
    repeat {
      counts <- draw(sample(c(60, 250, 2000), 1), rho, shape[1], shape[2])
      if (sum(counts > 0) >= sum(dim(counts))) break
    }
    estimate <- suppressWarnings(polychor(counts))
    cat(sprintf(
      "%d\t%s\t%.10f\t%.10f\n",
      nrow(counts), paste(t(counts), collapse = " "), estimate, refine(counts, estimate)
    ))
  }
}
