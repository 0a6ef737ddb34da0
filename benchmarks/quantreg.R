# Times quantreg on the cells that library_speed.py wrote. Prints "name seconds-per-draw" lines.
suppressMessages(library(quantreg))
arguments <- commandArgs(TRUE)
read <- function(name) as.matrix(read.csv(file.path(arguments[1], name), header = FALSE))
observed <- read("observed.csv")
regressors <- read("regressors.csv")
levels <- read("levels.csv")
rows <- read("rows.csv") + 1
cells <- seq_along(levels)
size <- ncol(regressors) / length(cells)
designs <- lapply(cells, function(cell) regressors[, (cell - 1) * size + seq_len(size)])
fit <- function(cell, chosen) {
  x <- designs[[cell]][chosen, ]
  rq.fit(x, observed[chosen, cell], tau = levels[cell], method = "br")$coefficients
}

sample_fits <- lapply(cells, fit, seq_len(nrow(observed)))
statistics <- numeric(nrow(rows))
seconds <- system.time(suppressWarnings(for (draw in seq_len(nrow(rows))) {
  chosen <- rows[draw, ]
  for (cell in cells) {
    gap <- fit(cell, chosen) - sample_fits[[cell]]
    statistics[draw] <- statistics[draw] + ncol(rows) * sum(gap^2)
  }
}))[["elapsed"]]
cat("br", seconds / nrow(rows), "\n")
writeLines(format(statistics, digits = 17), file.path(arguments[1], "statistics.csv"))

# quantreg's own bootstraps. They resample single dates, not blocks.
set.seed(1)
for (method in arguments[-1]) {
  seconds <- system.time(suppressWarnings(for (cell in cells) {
    boot.rq(designs[[cell]], observed[, cell], levels[cell], R = nrow(rows), bsmethod = method)
  }))[["elapsed"]]
  cat(method, seconds / nrow(rows), "\n")
}
