# Writes glasso.tsv: R's precision matrices for a synthetic, singular correlation matrix (d > n).
set.seed(1)
x <- matrix(rnorm(10 * 14), 10) %*% chol(0.6^abs(outer(1:14, 1:14, "-")))
s <- cor(x)
cells <- data.frame(correlation = c(s))
for (penalty in c(0.1, 0.3, 0.6)) {
  fit <- glasso::glasso(s, penalty, thr = 1e-12, penalize.diagonal = FALSE)
  cells[[as.character(penalty)]] <- c(fit$wi)
}
cat(sprintf("# Synthetic. %s, glasso %s\n", R.version.string, packageVersion("glasso")), file = "glasso.tsv")
suppressWarnings(write.table(signif(cells, 12), "glasso.tsv", sep = "\t", quote = FALSE, row.names = FALSE, append = TRUE))
