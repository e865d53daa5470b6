# Writes synthetic ordinal data with two covariates, and lavaan's conditional polychoric correlations.
set.seed(1)
n <- 300
x <- cbind(x1 = round(rnorm(n), 3), x2 = rbinom(n, 1, 0.4))
latent <- outer(rnorm(n), c(0.9, 0.7, -0.6, 0.3, 0.8)) + matrix(rnorm(5 * n), n) * 0.7
latent <- latent + x %*% rbind(c(1, -0.5, 0.8, 0.3, 0.6), c(0.5, 1, -0.7, 0, 0.4))
cuts <- list(0.8, -0.2, c(-1, 0, 1), c(-1, -0.5, 0, 0.5, 1), c(0.5, 1.5))
y <- sapply(1:5, function(k) findInterval(latent[, k], cuts[[k]]))
colnames(y) <- paste0("y", 1:5)
data <- data.frame(y, x)
write.table(data, "lavaan-input.tsv", sep = "\t", quote = FALSE, row.names = FALSE)
model <- paste(paste(colnames(y), collapse = " + "), "~ x1 + x2")
fit <- lavaan::sem(model, data, ordered = colnames(y), conditional.x = TRUE)
rho <- lavaan::lavInspect(fit, "sampstat")$res.cov
cat("# lavaan", format(packageVersion("lavaan")), "on synthetic data\n", file = "lavaan-rho.tsv")
suppressWarnings(write.table(
  signif(unclass(rho)[1:5, 1:5], 8), "lavaan-rho.tsv", sep = "\t", quote = FALSE, append = TRUE
))
